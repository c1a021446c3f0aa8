// A branch's transition probabilities P(n, m), from n genes at its top to m at its foot.
#pragma once

#include <cstddef>
#include <vector>

#include "likelihood/buffer.hpp"
#include "model/coefficients.hpp"

namespace genetide {

/// Stored in lines: one for each m, or after `transpose` one for each n.
struct Transitions {
    /// For n below `top_bound`, a multiple of 4, and m below `foot_bound`. With `scaling`, a line that would
    /// underflow is scaled, and is to be multiplied by 2 to the power of its exponent.
    void fill(const BranchChain& chain, int top_bound, int foot_bound, bool scaling = false);
    /// The bounds must be equal.
    void transpose();
    /// Becomes a transposed table with only the entries for n > m.
    void keep_decreases_of(const Transitions& all);

    /// No large power of 2, or a column would crowd into a few sets of the processor's cache.
    [[nodiscard]] std::ptrdiff_t stride() const { return tops + (tops % 32 == 0 ? 8 : 0); }
    [[nodiscard]] double* line(std::ptrdiff_t index) { return values.data() + index * stride(); }
    [[nodiscard]] const double* line(std::ptrdiff_t index) const { return values.data() + index * stride(); }

    int tops = 0;
    int feet = 0;
    double log_none_gained = 0;
    Buffer values;
    std::vector<int> exponents;
};

}  // namespace genetide
