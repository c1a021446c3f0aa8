#include "job/evidence/bridge.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {
namespace {

/// With equally many draws on both sides, the probability that each would be taken for the other side's.
std::vector<double> confusions(std::vector<double> ratios, double log_normaliser, double sign) {
    for (double& ratio : ratios) ratio = 1 / (1 + std::exp(sign * (ratio - log_normaliser)));
    return ratios;
}

/// In rising order.
std::vector<double> finite_values(std::vector<double> values) {
    std::erase_if(values, [](double value) { return !std::isfinite(value); });
    std::ranges::sort(values);
    return values;
}

/// At the true normaliser both sides are confused equally often.
std::optional<Bridge> solve_bridge(const std::vector<double>& of_reference, const Chains& runs) {
    const auto of_posterior = joined(runs);
    const auto below = finite_values(of_reference);
    const auto above = finite_values(of_posterior);
    if (below.empty() || above.empty()) return std::nullopt;
    double low = std::min(below.front(), above.front()) - 30;
    double high = std::max(below.back(), above.back()) + 30;
    for (int halving = 0; halving < 100; ++halving) {
        const double middle = (low + high) / 2;
        const bool is_low = sample_mean(confusions(of_reference, middle, -1)) >
                            sample_mean(confusions(of_posterior, middle, 1));
        (is_low ? low : high) = middle;
    }
    // The squared relative errors of the two means add up (Frühwirth-Schnatter 2004).
    const auto first = confusions(of_reference, low, -1);
    const auto second = confusions(of_posterior, low, 1);
    double effective = 0;
    for (const auto& run : runs)
        effective += run.size() < 2 ? 1 : std::max(effective_sample_size(confusions(run, low, 1)), 1.0);
    const auto count = static_cast<double>(first.size());
    const double mean = sample_mean(first);
    const double error =
        std::sqrt(sample_variance(first) / count + sample_variance(second) / effective) / mean;
    // If the sides do not meet, all that is known is that the value lies between them.
    const double distance = (above.front() - below.back()) / 2;
    return Bridge{low, std::isfinite(error) ? std::max(error, distance) : distance, mean * count};
}

}  // namespace

std::optional<Bridge> bridge(const LogRatios& ratios) {
    auto result = solve_bridge(joined(ratios.of_reference), ratios.of_posterior);
    std::vector<double> by_run;
    for (std::size_t run = 0; run < ratios.of_posterior.size(); ++run) {
        if (const auto own = solve_bridge(ratios.of_reference[run], {ratios.of_posterior[run]}))
            by_run.push_back(own->log_normaliser);
    }
    if (result && by_run.size() > 1) {
        result->standard_error = std::max(
            result->standard_error, std::sqrt(sample_variance(by_run) / static_cast<double>(by_run.size())));
    }
    return result;
}

double gap_between(const LogRatios& ratios) {
    // An infinite value comes from a topology or a labelling, and no path would change it.
    const auto median = [](const Chains& runs, double otherwise) {
        const auto values = finite_values(joined(runs));
        return values.empty() ? otherwise : values[values.size() / 2];
    };
    return median(ratios.of_posterior, HUGE_VAL) - median(ratios.of_reference, -HUGE_VAL);
}

}  // namespace genetide
