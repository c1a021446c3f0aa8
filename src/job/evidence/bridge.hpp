// Bridge sampling (Meng and Wong 1996), which is also Bennett's acceptance ratio.
#pragma once

#include <optional>

#include "inference/trace/diagnostics.hpp"

namespace genetide {

/// Values of ln(unnormalised posterior / reference), run by run. They may be infinite.
struct LogRatios {
    Chains of_reference;  ///< At independent draws.
    Chains of_posterior;  ///< At successive draws of a chain.
};

struct Bridge {
    double log_normaliser = 0;
    double standard_error = 0;
    double overlap = 0;  ///< How many draws of either side could as well be the other's.
};

/// Nothing if a side has no finite value. The error allows for autocorrelation and for runs that disagree.
std::optional<Bridge> bridge(const LogRatios& ratios);

/// How far the median of the posterior's side lies above the reference's.
double gap_between(const LogRatios& ratios);

}  // namespace genetide
