#include "summary/wgd_evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace genetide {
namespace {

/// Of the standard normal's density over its distribution function.
double log_hazard(double z) {
    return -z * z / 2 - std::log(std::sqrt(std::numbers::pi / 2) * std::erfc(-z / std::numbers::sqrt2));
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

// The Bayes factor is the prior's density at 0 over the posterior's (Savage and Dickey).
std::vector<WgdEvidence> wgd_evidence(const Summary& summary) {
    const JobStatus& status = summary.status;
    std::vector<WgdEvidence> all;
    for (std::size_t i = 0; i < status.wgds.size(); ++i) {
        const std::string name = fmt::format("wgd{}", i + 1);
        const std::string column = name + ".retention";
        const auto retention = std::ranges::find(summary.parameters, column, &Parameter::name);
        if (retention == summary.parameters.end() || !(retention->estimate.sd > 0) ||
            !status.prior_curves.contains(column))
            continue;
        const NamedValues& widening = status.robustness.widening;
        const double log_factor = std::log(status.prior_curves.at(column).density.at(0)) -
                                  log_density_at_zero(retention->estimate.mean, retention->estimate.sd,
                                                      widening.contains(column) ? widening.at(column) : 1);
        WgdEvidence& added = all.emplace_back(
            WgdEvidence{name, status.wgds[i], &*retention, log_factor / std::numbers::ln10, false, ""});
        added.is_supported = added.log10_bayes_factor >= 2;
        added.verdict = added.is_supported ? "supported" : "no support";
    }
    return all;
}

}  // namespace genetide
