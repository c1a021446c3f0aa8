// A branch is a chain of operators on the number of genes: stretches of time, whole-genome duplications
// between them, and below a genome the error of its annotation. Each has a slot. A node's lowest operator has
// the node's own number, and the others follow the nodes, each directly above what its node has so far.
#pragma once

#include <span>
#include <vector>

#include "input/tree.hpp"
#include "model/process/evolution.hpp"

namespace genetide {

struct Operator {
    enum class Kind : char { stretch, wgd, error, root_singles, root };
    static constexpr int no_wgd = -1;

    Kind kind = Kind::stretch;
    int node = no_node;
    double time = 0;
    int wgd = no_wgd;        ///< Its own, or that at the top of a stretch,
    int wgd_below = no_wgd;  ///< and that at its foot.
    bool includes_error = false;

    /// The rates times the time, in one class. Nothing for a duplication of the genome or the root.
    [[nodiscard]] Rates events(const Evolution& evolution, int k) const;
};

/// With two states, a branch and the error below it act as one branch. `for_kernels` is `observed`, but with
/// those two as one operator.
enum class Genes { true_ones, observed, for_kernels };

/// The gains and losses of that one branch.
Rates two_state_events(const Rates& branch, const Rates& error);

/// By slot.
std::vector<Operator> operators_of(const Tree& tree, const Evolution& evolution, Genes genes);

/// The node of each operator beyond the tree's own.
std::vector<int> upper_nodes(const Tree& tree, std::span<const Operator> operators);

/// With a node of one child for each of those.
Tree chained(Tree tree, std::span<const int> upper_nodes);

}  // namespace genetide
