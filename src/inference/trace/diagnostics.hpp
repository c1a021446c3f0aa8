// Statistics of sampled numbers.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace genetide {

/// One series of samples per run.
using Chains = std::vector<std::vector<double>>;

struct Interval {
    double lower = 0;
    double upper = 0;
};

struct Estimate {
    double mean = 0;
    double sd = 0;
    double median = 0;
    Interval hpd95;
};

std::vector<double> joined(const Chains& runs);
double sample_mean(std::span<const double> values);
/// With n - 1; 0 for a single value.
double sample_variance(std::span<const double> values);

/// The effective sample size as Tracer computes it; 0 if nothing varies. With a `width` above 1 each sample
/// is that many adjacent numbers, whose autocovariances are summed.
double effective_sample_size(std::span<const double> values, int width = 1);

/// The larger of the bulk and the folded rank-normalised split R-hat (Vehtari et al. 2021). Runs are cut to
/// the shortest, which needs four samples. Infinite if the halves are constant and differ.
double split_rhat(const Chains& runs);

/// The interval is the narrowest window that holds 95% of the values, as in Tracer. Needs at least one value.
Estimate estimate_from(std::vector<double> values);

// What the two samples of each visit to a tree say: how much of a quantity's variance is among trees, and
// whether the first sample was taken before the chain had reached the tree's posterior.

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
