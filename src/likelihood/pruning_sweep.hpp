// Columns of a branch's transition matrices P(m genes at the foot | n at the top), for n below a bound.
#pragma once

#include <cstddef>
#include <span>

#include "model/slopes.hpp"

namespace genetide {

/// A column holds the classes one after another. Up to 4 numbers after its end may be read and written too.
struct Sweep {
    std::span<const Branch> classes;
    std::ptrdiff_t rows = 0;       ///< Per class, a multiple of 4.
    std::span<const int> columns;  ///< Rising.
    std::ptrdiff_t stride = 0;     ///< Between the columns in memory.
};

/// With `exponents`, a column that would underflow is scaled, and is to be multiplied by 2 to that power.
void transition_columns(const Sweep& sweep, double* values, int* exponents = nullptr);

/// Adds, per class, the derivatives of the sum of `weights` times those entries. With `exponents`, each
/// column is first divided by 2 to that power.
void add_transition_slopes(const Sweep& sweep, const double* weights, BranchSlope* slopes,
                           const int* exponents = nullptr);

}  // namespace genetide
