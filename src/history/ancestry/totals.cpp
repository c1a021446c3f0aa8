#include "history/ancestry/totals.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace genetide {
namespace {

/// A few samples understate the spread of all. This factor on their deviations makes the interval of a normal
/// variable Student's prediction interval, by Fisher's expansion of the t quantile.
double widening(double samples) {
    if (samples < 2) return 1;
    const double freedom = samples - 1;
    return std::sqrt((samples + 1) / freedom) * (1 + 1.21 / freedom + 1.44 / (freedom * freedom));
}

}  // namespace

void add_families(NodeTotals& totals, const Expectations& family, double copies) {
    for (int i = 0; i < quantity::summed; ++i) {
        totals[i] +=
            {copies * family[i], copies * std::max(mean_square(family, i) - family[i] * family[i], 0.0)};
    }
}

void add_totals(NodeTotals& totals, const NodeTotals& more) {
    for (int i = 0; i < quantity::summed; ++i) totals[i] += more[i];
}

// At one sample the sum is close to a rounded normal variable. The posterior is the mixture of these.
MeanAndInterval count_interval(std::span<const MeanAndVariance> samples) {
    const auto count = static_cast<double>(samples.size());
    double mean = 0;
    for (const MeanAndVariance& sample : samples) mean += sample.mean / count;
    const double factor = widening(count);
    const auto centre = [&](const MeanAndVariance& sample) { return mean + factor * (sample.mean - mean); };
    const auto quantile = [&](double level) {
        double below = -1;
        double above = 0;
        for (const MeanAndVariance& sample : samples) {
            above = std::max(above, std::ceil(centre(sample) + 3 * std::sqrt(sample.variance)));
        }
        while (above - below > std::max(1.0, 1e-9 * above)) {
            const double middle = std::floor((below + above) / 2);
            double mass = 0;
            for (const MeanAndVariance& sample : samples) {
                const double z = (middle + 0.5 - centre(sample)) / std::sqrt(sample.variance + 1e-12);
                mass += std::erfc(-z / std::numbers::sqrt2) / 2;
            }
            (mass >= level * count ? above : below) = middle;
        }
        return above;
    };
    return {mean, std::min(quantile(0.025), mean), std::max(quantile(0.975), mean)};
}

}  // namespace genetide
