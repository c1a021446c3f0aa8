#include "results/summary/wgd_evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace genetide {
namespace {

/// Of the standard normal's density over its distribution function.
double log_hazard(double z) {
    return -z * z / 2 - std::log(std::sqrt(std::numbers::pi / 2) * std::erfc(-z / std::numbers::sqrt2));
}

/// Errors in assigning genes to families alone give a branch up to this retention.
constexpr double retention_of_errors = 0.02;
constexpr double decisive_log10_factor = 2;

const Parameter* parameter_named(const Summary& summary, const std::string& name) {
    const auto found = std::ranges::find(summary.parameters, name, &Parameter::name);
    return found == summary.parameters.end() ? nullptr : &*found;
}

std::string retention_column(std::size_t event) { return fmt::format("wgd{}.retention", event + 1); }

/// The copies per gene that all events of a branch add, at the low end of their interval.
double fewest_added_copies(const Summary& summary, int branch) {
    std::vector<double> sums(summary.total_samples());
    for (std::size_t i = 0; i < summary.status.wgds.size(); ++i) {
        const WgdPlace& place = summary.status.wgds[i];
        const Parameter* retention = parameter_named(summary, retention_column(i));
        if (place.branch != branch || retention == nullptr) continue;
        for (std::size_t sample = 0; const double value : joined(retention->runs))
            sums.at(sample++) += (place.copies - 1) * value;
    }
    std::ranges::sort(sums);
    return sums[sums.size() / 40];
}

// Branches of real trees differ twofold and more in their rates. A model that does not fit takes that for an
// event.
void judge(const Summary& summary, const WgdPlace& place, WgdEvidence& evidence) {
    const Parameter* duplication = parameter_named(summary, "duplication");
    const double ordinary =
        retention_of_errors + (duplication == nullptr ? 0 : duplication->estimate.mean * place.length);
    const bool stands_out = fewest_added_copies(summary, place.branch) > ordinary;
    const bool fits = !summary.checks.empty() && std::ranges::all_of(summary.checks, &PredictiveCheck::fits);
    const bool is_decisive = evidence.log10_bayes_factor >= decisive_log10_factor;
    evidence.is_supported = is_decisive && (stands_out || fits);
    if (evidence.is_supported) {
        evidence.verdict = "supported";
    } else if (is_decisive) {
        evidence.verdict = fmt::format(
            "no support, since a faster branch or errors in the table could as well add up to {:.2g} copies "
            "per gene",
            ordinary);
    } else if (stands_out && std::ranges::count(summary.status.wgds, place.branch, &WgdPlace::branch) > 1) {
        evidence.verdict = "its branch had an event, but the table cannot tell which or how many";
    } else {
        evidence.verdict = "no support";
    }
}

}  // namespace

double log_density_at_zero(double mean, double deviation, double widening) {
    // The peak's distance from 0, in standard deviations of the uncut distribution.
    double low = -10;
    double high = std::max(2 * mean / deviation, 10.0);
    for (int halving = 0; halving < 60; ++halving) {
        const double z = (low + high) / 2;
        const double hazard = std::exp(log_hazard(z));
        (std::sqrt(1 - hazard * (z + hazard)) / (z + hazard) > deviation / mean ? low : high) = z;
    }
    return log_hazard(low / widening) - std::log(widening * mean / (low + std::exp(log_hazard(low))));
}

std::string WgdEvidence::in_words() const {
    return fmt::format("{} ({}): {}. Within the model, its log10 Bayes factor is {:.1f}.", name, event,
                       verdict, log10_bayes_factor);
}

// The Bayes factor is the mean of the likelihood under the prior, over its value at 0. Weighted by 1 / prior,
// the samples follow the likelihood itself, scaled to a density. Under that scale the mean is 1 over the mean
// weight. For a uniform prior this is the ratio of Savage and Dickey.
std::vector<WgdEvidence> wgd_evidence(const Summary& summary) {
    const JobStatus& status = summary.status;
    std::vector<WgdEvidence> all;
    for (std::size_t i = 0; i < status.wgds.size(); ++i) {
        const std::string name = fmt::format("wgd{}", i + 1);
        const std::string column = retention_column(i);
        const Parameter* retention = parameter_named(summary, column);
        if (retention == nullptr || !(retention->estimate.sd > 0) || !status.prior_curves.contains(column))
            continue;
        const NamedValues& widening = status.robustness.widening;
        const DensityCurve& prior = status.prior_curves.at(column);
        std::array<double, 3> moments{};
        for (const double value : joined(retention->runs)) {
            const auto above = std::lower_bound(prior.x.begin(), prior.x.end() - 1, value);
            for (int power = 0; power < 3; ++power)
                moments[power] += std::pow(value, power) / prior.density[above - prior.x.begin()];
        }
        const double mean = moments[1] / moments[0];
        const double log_factor = std::log(summary.total_samples() / moments[0]) -
                                  log_density_at_zero(mean, std::sqrt(moments[2] / moments[0] - mean * mean),
                                                      widening.contains(column) ? widening.at(column) : 1);
        all.push_back({name, status.wgds[i].words, retention, log_factor / std::numbers::ln10, false, ""});
        judge(summary, status.wgds[i], all.back());
    }
    return all;
}

}  // namespace genetide
