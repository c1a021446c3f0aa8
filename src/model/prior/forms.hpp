// The kinds of distribution that a priors file can name.
#pragma once

#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "model/prior/distribution.hpp"

namespace genetide {

/// The functions are called only with finite x in the support.
struct Distribution::Form {
    std::function<double(double)> log_density;
    std::function<double(double)> derivative;
    std::function<double(double)> cdf;
    double lower = 0;
    double upper = std::numeric_limits<double>::infinity();
    std::string toml{};  ///< The name and the parameters, as `key = value` pairs. Set by make_distribution.
};

/// A parameter under the name that the user chose for it.
struct FormParameter {
    std::string name;
    double value = 0;

    /// The value. Throws InputError unless it is above 0.
    [[nodiscard]] double positive() const;
};

struct FormArguments {
    std::vector<FormParameter> parameters;  ///< In the order of FormKind::parameters.
    double lower = 0;
    double upper = std::numeric_limits<double>::infinity();
};

struct FormKind {
    std::string name;
    Distribution::Form (*make)(const FormArguments&);
    /// For each parameter, the names under which it may be given.
    std::vector<std::vector<std::string>> parameters;
};

std::vector<FormKind> form_kinds();

/// Truncated to the arguments' bounds. Throws InputError for a value out of range.
Distribution make_distribution(const FormKind& kind, const FormArguments& arguments);

}  // namespace genetide
