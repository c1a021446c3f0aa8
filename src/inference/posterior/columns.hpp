// A state as the traces hold it: the columns of a log, and the annotations of a tree.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "inference/posterior/parameters.hpp"

namespace genetide {

class Columns {
public:
    /// `parameters` must outlive this.
    explicit Columns(const Parameters& parameters);

    /// posterior, likelihood, prior, and then each logged parameter that can vary.
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    /// Per name after the first three, its place in the table; no_parameter for the length of the tree.
    [[nodiscard]] const std::vector<int>& places() const { return places_; }

    /// Interchangeable classes are numbered like those of `pivot`, which holds State::globals, so that their
    /// labels do not switch.
    [[nodiscard]] std::vector<double> row(GlobalValues values, double log_likelihood,
                                          std::span<const double> pivot = {}) const;

    /// The values of a row, with the fixed ones filled in. Those that no log shows are left typical.
    [[nodiscard]] State state(std::span<const double> row, Tree tree) const;

private:
    const Parameters& parameters_;
    std::vector<double> fixed_;
    std::vector<int> places_;
    std::vector<std::string> names_{"posterior", "likelihood", "prior"};
};

}  // namespace genetide
