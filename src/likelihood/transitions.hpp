// A branch's transition probabilities P(n, m), from n genes at its top to m at its foot.
#pragma once

#include <cmath>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "likelihood/buffer.hpp"
#include "likelihood/wide.hpp"
#include "model/process/coefficients.hpp"
#include "model/process/gene_total.hpp"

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

// The matrix of a branch, one row at a time, so that a family of thousands of genes needs no matrix.

/// Shows `visit` each number of genes n below `tops`, and the probabilities that they become 0 .. feet - 1.
/// The first row is what transfer brings, and each is the one before, convolved with one more gene's
/// descendants. `Number` is double or Wide.
template <class Number, class Visitor>
void for_transition_rows(const BranchChain& chain, int tops, int feet, const Visitor& visit) {
    std::vector<Number> row(feet);
    if (chain.size() > 1) {
        const GeneTotal::Descendants law = GeneTotal::descendants(chain, feet);
        for (int m = 0; m < feet; ++m) row[m] = Number(law.transferred[m]);
        for (int n = 0; n < tops; ++n) {
            visit(n, row);
            for (int m = feet - 1; m >= 0; --m) {
                Number sum(0);
                for (int j = 0; j <= m; ++j) sum = sum + Number(law.of_one[j]) * row[m - j];
                row[m] = sum;
            }
        }
        return;
    }
    const Branch& branch = chain.front();
    Wide term = Wide::from_log(log_no_gain(branch));
    for (int m = 0; m < feet; ++m) {
        if constexpr (std::is_same_v<Number, Wide>) {
            row[m] = term;
        } else {
            row[m] = std::exp(term.log());
        }
        term = term * Wide((branch.gain + m * branch.q) / (m + 1));
    }
    const Number lost(branch.p);
    const Number kept = Number(branch.not_p) * Number(branch.not_q);
    const Number q(branch.q);
    for (int n = 0; n < tops; ++n) {
        visit(n, row);
        Number geometric(0);
        for (Number& entry : row) {
            const Number before = entry;
            entry = lost * before + kept * geometric;
            geometric = before + q * geometric;
        }
    }
}

}  // namespace genetide
