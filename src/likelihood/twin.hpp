// The recursion of the exact kernel, written plainly for one family, with an exponent that cannot underflow.
#pragma once

#include <span>

#include "core/cancelled.hpp"
#include "model/coefficients.hpp"

namespace genetide {

/// ln P(counts | class), without the correction for families that cannot be observed.
double twin_log_probability(const Tree& plain, const Coefficients& coefficients, int rate_class,
                            std::span<const int> counts, const StopSignal& stop = {});

}  // namespace genetide
