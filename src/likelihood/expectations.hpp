// What is averaged over the histories of a family, at one node and on the branch above it.
#pragma once

#include <array>

namespace genetide {

/// Places in `Expectations`.
namespace quantity {
constexpr int genes = 0;
constexpr int present = 1;
constexpr int gain = 2;         ///< From no gene to some.
constexpr int loss = 3;         ///< From some to none.
constexpr int expansion = 4;    ///< From some to more.
constexpr int contraction = 5;  ///< To fewer, but not none.
constexpr int removed = 6;      ///< The genes by which the foot has fewer than the top, if it has.
constexpr int several = 7;
constexpr int net_change = 8;
constexpr int squared_genes = 9;
constexpr int summed = 7;  ///< The first so many are summed over families.
constexpr int count = 10;
}  // namespace quantity

using Expectations = std::array<double, quantity::count>;

/// The change on a branch whose ends differ.
constexpr int change_between(int top, int foot) {
    if (top == 0) return quantity::gain;
    if (foot == 0) return quantity::loss;
    return foot > top ? quantity::expansion : quantity::contraction;
}

/// Adds to a node's expectations that it holds so many genes with this probability.
inline void add_genes(Expectations& sums, int genes, double probability) {
    sums[quantity::genes] += probability * genes;
    sums[quantity::squared_genes] += probability * genes * genes;
    sums[quantity::present] += genes > 0 ? probability : 0;
    sums[quantity::several] += genes > 1 ? probability : 0;
}

// The expectations of families' histories as they are summed and named.

/// The mean square of one of the summed quantities. All but the genes are 0 or 1, or are taken for that.
inline double mean_square(const Expectations& values, int which) {
    return values[which == quantity::genes ? quantity::squared_genes : which];
}

struct ChangeKind {
    int quantity;
    const char* name;
    const char* plural;
};

constexpr std::array<ChangeKind, 4> change_kinds{{{quantity::gain, "gain", "gains"},
                                                  {quantity::loss, "loss", "losses"},
                                                  {quantity::expansion, "expansion", "expansions"},
                                                  {quantity::contraction, "contraction", "contractions"}}};

}  // namespace genetide
