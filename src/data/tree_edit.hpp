// Changes to the shape of a tree. Leaves always keep their numbers.
#pragma once

#include <span>
#include <vector>

#include "data/tree.hpp"

namespace genetide {

/// Puts `replacement` where `child` is among the children of `parent`.
void replace_child(Tree& tree, int parent, int child, int replacement);

/// Exchanges two subtrees, neither of which holds the other. Each takes its branch along.
void swap_subtrees(Tree& tree, int first, int second);

/// Hands an inner node's children to its parent. The node stays, unused.
void dissolve(Tree& tree, int node);

/// Without the branches above these inner nodes. The last nodes take the numbers that are freed.
Tree collapsed(Tree tree, std::vector<int> nodes);

/// Makes an inner node the root. All nodes keep their numbers, so an old root with two children is left
/// with one. Returns the path from the new root to the old: each branch on it now goes by the next node.
std::vector<int> reroot_at(Tree& tree, int node);

/// Without a root of two children, whose branches become one. The last node takes the number that is freed.
/// A tree of two leaves keeps its root, with the whole length on the first.
Tree unrooted(Tree tree);

/// Adds a root, as the last node, on the branch above `node`, `share` of its length away from `node`.
/// The old root must have three children or more.
Tree rooted_on_branch(Tree tree, int node, double share);

/// The inner node from which the farthest leaf is the fewest branches away.
int central_node(const Tree& tree);

/// Whether `node` is `top` or below it.
bool is_within(const Tree& tree, int node, int top);

/// In rising order.
std::vector<int> genomes_below(const Tree& tree, int node);
std::vector<int> other_genomes(const std::vector<int>& sorted, int genomes);
/// Per node, the number of genomes below it.
std::vector<int> clade_sizes(const Tree& tree);

int last_common_ancestor(const Tree& tree, std::span<const int> nodes);

/// The parent, if any, and the children.
std::vector<int> neighbours(const Tree& tree, int node);

/// The number of branches between `from` and every node.
std::vector<int> steps_from(const Tree& tree, int from);

/// The longest path from the root to a leaf.
double height(const Tree& tree);

}  // namespace genetide
