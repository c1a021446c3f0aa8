#include "inference/trace/diagnostics.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "inference/sampler/tree_schedule.hpp"

namespace genetide {
namespace {

constexpr std::size_t tracer_max_lag = 2000;

std::vector<double> centred(std::vector<double> values, std::size_t width) {
    const std::size_t samples = values.size() / width;
    std::vector<double> sums(width);
    for (std::size_t i = 0; i < values.size(); ++i) sums[i % width] += values[i];
    for (std::size_t i = 0; i < values.size(); ++i)
        values[i] -= sums[i % width] / static_cast<double>(samples);
    return values;
}

double normal_quantile(double probability) {
    const boost::math::policies::policy<boost::math::policies::promote_double<false>> in_double;
    return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability, in_double);
}

/// Replaces each value by the normal quantile of its rank; ties share their mean rank.
std::vector<double> normal_scores(const std::vector<double>& values) {
    std::vector<std::pair<double, std::size_t>> sorted;
    sorted.reserve(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) sorted.emplace_back(values[i], i);
    std::ranges::sort(sorted);
    std::vector<double> scores(values.size());
    for (std::size_t first = 0, last = 0; first < sorted.size(); first = last) {
        while (last < sorted.size() && sorted[last].first == sorted[first].first) ++last;
        const double rank = static_cast<double>(first + last + 1) / 2;
        const double score = normal_quantile((rank - 0.375) / (static_cast<double>(values.size()) + 0.25));
        for (std::size_t i = first; i < last; ++i) scores[sorted[i].second] = score;
    }
    return scores;
}

/// Gelman and Rubin's ratio for chains of one length that lie end to end.
double scale_reduction(std::span<const double> values, std::size_t length) {
    std::vector<double> means;
    std::vector<double> variances;
    for (std::size_t start = 0; start < values.size(); start += length) {
        means.push_back(sample_mean(values.subspan(start, length)));
        variances.push_back(sample_variance(values.subspan(start, length)));
    }
    const double within = sample_mean(variances);
    const double between = sample_variance(means);
    constexpr double rounding = 1e-20;
    if (within < rounding) return between < rounding ? 1 : std::numeric_limits<double>::infinity();
    return std::sqrt(1 - 1 / static_cast<double>(length) + between / within);
}

}  // namespace

std::vector<double> joined(const Chains& runs) {
    std::vector<double> all;
    for (const std::vector<double>& run : runs) all.insert(all.end(), run.begin(), run.end());
    return all;
}

double sample_mean(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double sample_variance(std::span<const double> values) {
    if (values.size() < 2) return 0;
    const double mean = sample_mean(values);
    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    return squares / static_cast<double>(values.size() - 1);
}

double effective_sample_size(std::span<const double> values, int width) {
    const std::size_t samples = values.size() / width;
    if (std::equal(values.begin() + std::min<std::ptrdiff_t>(width, std::ssize(values)), values.end(),
                   values.begin())) {
        return 0;
    }
    const std::vector<double> deviations = centred({values.begin(), values.end()}, width);
    const auto autocovariance = [&](std::size_t lag) {
        const auto shifted = deviations.begin() + static_cast<std::ptrdiff_t>(lag * width);
        return std::transform_reduce(shifted, deviations.end(), deviations.begin(), 0.0) /
               static_cast<double>(samples - lag);
    };
    const double variance = autocovariance(0);
    double total = variance;
    for (std::size_t lag = 2; lag < std::min(samples - 1, tracer_max_lag); lag += 2) {
        const double pair = autocovariance(lag - 1) + autocovariance(lag);
        if (pair <= 0) break;
        total += 2 * pair;
    }
    return static_cast<double>(samples) * variance / total;
}

double split_rhat(const Chains& runs) {
    std::ptrdiff_t length = std::ssize(runs.front());
    for (const std::vector<double>& run : runs) length = std::min(length, std::ssize(run));
    const std::ptrdiff_t half = length / 2;
    std::vector<double> halves;
    for (const std::vector<double>& run : runs) {
        halves.insert(halves.end(), run.begin(), run.begin() + half);
        halves.insert(halves.end(), run.begin() + length - half, run.begin() + length);
    }
    const double bulk = scale_reduction(normal_scores(halves), half);
    const double median = estimate_from(halves).median;
    for (double& value : halves) value = std::abs(value - median);
    return std::max(bulk, scale_reduction(normal_scores(halves), half));
}

Estimate estimate_from(std::vector<double> values) {
    std::ranges::sort(values);
    const std::size_t span = std::max(std::lround(0.95 * static_cast<double>(values.size())), 1L) - 1;
    std::size_t best = 0;
    for (std::size_t i = 1; i + span < values.size(); ++i) {
        if (values[i + span] - values[i] < values[best + span] - values[best]) best = i;
    }
    const double median = (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
    return {
        sample_mean(values), std::sqrt(sample_variance(values)), median, {values[best], values[best + span]}};
}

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
