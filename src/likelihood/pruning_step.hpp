// The inner loops of the pruning kernel, for one branch and one class of families.
//
// The reverse pass carries adjoints: the derivatives of the log-likelihood by a message's values. They are
// stored like those values.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "likelihood/buffer.hpp"
#include "likelihood/expectations.hpp"
#include "likelihood/rows.hpp"
#include "model/process/derivatives.hpp"

namespace genetide {

constexpr int largest_pruning_bound = 1024;

/// Consecutive rows or patterns with the same bound. A list of these starts with the largest bound.
struct BoundGroup {
    int bound = 0;  ///< Inner nodes hold fewer genes than this multiple of 4.
    int begin = 0;
    int end = 0;
    std::ptrdiff_t origin = 0;  ///< The values of pattern i start at origin + i * bound.
};

/// For each pattern of the counts behind a branch, their probability as a function of the genes at its near
/// end.
struct Message {
    Patterns patterns;  ///< In the order of their first rows. Rows with different bounds share none.
    std::vector<BoundGroup> groups;
    std::size_t size = 0;  ///< Of the values, with their margins.
    Buffer values;
    std::vector<int> exponents;  ///< A pattern's values are to be multiplied by 2 to this power.
    bool is_rescaled = false;    ///< Whether any exponent is not just the sum of those of its sources.
};

/// A message and its adjoints.
struct Adjoined {
    const Message& message;
    double* adjoints = nullptr;
};

/// Where a reverse pass adds the posterior expectations of a node, if each pattern is one row. The product of
/// a value and its adjoint is the posterior probability of that copy number, in that class.
struct Marginals {
    Expectations* of_place = nullptr;  ///< None for the derivatives alone.
    const int* places = nullptr;       ///< Per pattern.

    Expectations& operator[](int pattern) const { return of_place[places[pattern]]; }
};

/// Compiled once for each instruction set.
struct PruningSteps {
    /// These fill in the values of a message that has its patterns and groups.
    void (*read_leaf)(const BranchChain& chain, Message& leaf);
    void (*read_root)(const BranchChain& chain, Message& root);
    void (*carry)(const BranchChain& chain, bool downwards, const Message& left, const Message& right,
                  Message& result);

    /// Their reverses return the branch's derivatives. The last is for a message that went up, and adds to
    /// the adjoints of its sources.
    BranchDerivative (*reverse_leaf)(const BranchChain& chain, Adjoined leaf);
    BranchDerivative (*reverse_root)(const BranchChain& chain, Adjoined root);
    BranchDerivative (*reverse_carry)(const BranchChain& chain, Adjoined left, Adjoined right,
                                      Adjoined result, Marginals marginals);

    /// Row by row, the sum over copy numbers of the product of the three messages at the virtual root, and
    /// the sum of their exponents.
    void (*join)(std::span<const BoundGroup> rows, std::span<const Adjoined, 3> sides, double* sums,
                 int* exponents);
    /// Adds to the adjoints, given the derivatives by those sums. The first side need not have any.
    void (*reverse_join)(std::span<const BoundGroup> rows, std::span<const Adjoined, 3> sides,
                         const double* by_sums);
};

/// The best for this processor.
PruningSteps pruning_steps();

}  // namespace genetide
