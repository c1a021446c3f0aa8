// What the two samples of each visit to a tree say: how much of a quantity's variance is among trees, and
// whether the first sample was taken before the chain had reached the tree's posterior.
#pragma once

#include <algorithm>

#include "summary/diagnostics.hpp"

namespace genetide {

struct VisitVariance {
    double total = 0;
    double on_one_tree = 0;
    /// The mean change from the first sample to the second, in standard deviations on one tree,
    double drift = 0;
    int visits = 0;  ///< and over how many.

    [[nodiscard]] double share_from_tree() const {
        return total > 0 ? std::max(1 - on_one_tree / total, 0.0) : 0;
    }
    /// Beyond chance, and by enough to matter.
    [[nodiscard]] bool drifts() const;
};

VisitVariance visit_variance(const Chains& runs);

}  // namespace genetide
