#include "inference/ensemble/warm_up_rule.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {
namespace {

double iterations_per_effective_sample(const std::vector<double>& values) {
    const double ess = effective_sample_size(values);
    return ess > 0 && sample_variance(values) > 1e-20 ? static_cast<double>(values.size()) / ess : 1;
}

/// Of the slowest column, averaged over the runs.
double slowest_mixing(const Windows& windows) {
    double slowest = 1;
    for (std::size_t column = 0; column < windows.front().size(); ++column) {
        double sum = 0;
        for (const auto& window : windows) sum += iterations_per_effective_sample(window[column]);
        slowest = std::max(slowest, sum / static_cast<double>(windows.size()));
    }
    return slowest;
}

double variance_of_mean(const std::vector<double>& values) {
    return sample_variance(values) * iterations_per_effective_sample(values) /
           static_cast<double>(values.size());
}

}  // namespace

bool is_steady(const Chains& posteriors_before, const Windows& windows, bool is_cheap) {
    if (posteriors_before.empty()) return false;
    for (std::size_t run = 0; run < windows.size(); ++run) {
        const auto& before = posteriors_before[run];
        const auto& now = windows[run].front();
        const double allowed = 3 * std::sqrt(variance_of_mean(before) + variance_of_mean(now)) + 1e-6;
        if (std::abs(sample_mean(now) - sample_mean(before)) > allowed) return false;
    }
    const auto iterations = static_cast<double>(windows.front().front().size());
    return iterations >= 8 * slowest_mixing(windows) || iterations > (is_cheap ? 1000 : 50);
}

int thinning_for(const Windows& windows, bool is_cheap, bool changes_trees) {
    const double slowest = slowest_mixing(windows);
    const double dear = changes_trees ? std::min(std::round(slowest), 10.0)
                                      : std::round(std::max(std::sqrt(slowest), std::min(slowest / 2, 4.0)));
    return static_cast<int>(std::clamp(is_cheap ? std::ceil(slowest) + 1 : dear, 1.0, 200.0));
}

}  // namespace genetide
