#include "summary/visit_variance.hpp"

#include <cmath>

#include "sampler/tree_schedule.hpp"

namespace genetide {

// Without drift a change has twice the variance of a sample.
bool VisitVariance::drifts() const { return std::abs(drift) > std::max(0.15, 4 * std::sqrt(2.0 / visits)); }

VisitVariance visit_variance(const Chains& runs) {
    static_assert(samples_per_visit == 2);
    VisitVariance result{sample_variance(joined(runs))};
    for (const std::vector<double>& run : runs) {
        for (std::size_t i = 1; i < run.size(); i += samples_per_visit, ++result.visits) {
            result.drift += run[i] - run[i - 1];
            result.on_one_tree += std::pow(run[i] - run[i - 1], 2) / 2;
        }
    }
    if (result.on_one_tree == 0) return result;
    result.on_one_tree /= result.visits;
    result.drift /= result.visits * std::sqrt(result.on_one_tree);
    return result;
}

}  // namespace genetide
