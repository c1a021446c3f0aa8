// What the counts say of each inner branch of a tree that comes from elsewhere. A branch is set against the
// two other ways to join the four subtrees around it, each with the nearby branches at their best.
#pragma once

#include <vector>

#include "core/parallel.hpp"
#include "inference/posterior/problem.hpp"
#include "input/table.hpp"

namespace genetide {

struct BranchTest {
    std::vector<int> genomes;  ///< Below the branch.
    double log_ratio = 0;      ///< Of the exact likelihood, over that of the better rival.
    /// The share of tables of resampled families in which it beats both: the local bootstrap probability of
    /// Adachi and Hasegawa (1996).
    double support = 0;
    std::vector<int> rival;  ///< The genomes below the better rival.
};

/// Under the problem's model, less the parts that tie it to one tree, such as dates. Where that model is
/// unrooted, each branch is listed by both of its sides. Throws Cancelled if `stop` says so.
std::vector<BranchTest> test_branches(const Table& table, const Problem& problem, const Tree& tree,
                                      const StopSignal& stop);

}  // namespace genetide
