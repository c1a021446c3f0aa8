// All parameters of a model, and their values. Logs, priors, coordinates, fits and reports read this table.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "input/tree.hpp"
#include "model/process/evolution.hpp"

namespace genetide {

constexpr int no_parameter = -1;

struct ModelParameter {
    enum class Transform {
        log,       ///< It is not negative, and its derivative is by its logarithm.
        identity,  ///< It is any real number.
    };

    std::string name;
    std::string unit{};
    double typical = 1;  ///< Where a search starts; and its value, unless something below sets another.
    /// The key of its prior in priors/default.toml, if it is drawn from that as it is. See also Variate.
    std::string prior{};
    /// Or else its transform is normal around 0, and this global parameter is the standard deviation.
    int spread = no_parameter;
    int tied_to = no_parameter;  ///< Or else it equals this one of the same scope.
    Transform transform = Transform::log;
    /// False if the table cannot identify it. Traces keep it beside the tree, and no summary shows it.
    bool is_logged = true;
    /// Of a branch's parameter: the rate that it acts on. With Transform::log it multiplies that rate.
    double Rates::*rate = nullptr;
    bool lacks_option =
        false;  ///< Where rates are given, --set gives it, as it does all that are not logged.

    [[nodiscard]] bool is_set_by_name() const { return lacks_option || !is_logged; }
    [[nodiscard]] bool is_real() const { return transform == Transform::identity; }
    [[nodiscard]] bool can_vary() const {
        return !prior.empty() || spread != no_parameter || tied_to != no_parameter;
    }
};

/// The option that gives these global parameters, between commas, where a command takes given rates.
struct GivenOption {
    std::string flag;
    std::vector<int> parameters;
};

struct ParameterTable {
    /// The three common rates come first. A parameter per class or per clade is one entry for each.
    std::vector<ModelParameter> globals;
    std::vector<ModelParameter> per_branch;
    std::vector<GivenOption> options;

    /// Returns its place. With a `flag`, that option gives it.
    int add(ModelParameter parameter, const std::string& flag = "");
    /// Of a global; no_parameter if there is none.
    [[nodiscard]] int find(const std::string& name) const;
};

/// A value for every parameter of a table. The same struct also holds the derivatives by their transforms.
struct State {
    Tree tree;
    std::vector<double> globals;
    std::vector<double> branches;  ///< Node by node.

    [[nodiscard]] std::size_t per_branch() const { return branches.size() / tree.nodes.size(); }
    std::span<double> branch(int node) { return {branches.data() + node * per_branch(), per_branch()}; }
    [[nodiscard]] std::span<const double> branch(int node) const {
        return {branches.data() + node * per_branch(), per_branch()};
    }
};

/// Three values in the order of rate_kinds. The first three globals are the common rates.
inline Rates rates_at(std::span<const double> values, int first = 0) {
    return {values[first], values[first + 1], values[first + 2]};
}

inline void set_rates(std::span<double> values, int first, const Rates& rates) {
    for (const RateKind& kind : rate_kinds) values[first++] = rates.*kind.member;
}

inline void add_rates(std::span<double> values, int first, const Rates& rates) {
    set_rates(values, first, rates_at(values, first) += rates);
}

}  // namespace genetide
