// Changes to the shape of a tree. Leaves always keep their numbers.
#pragma once

#include <span>
#include <vector>

#include "input/tree.hpp"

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
/// The group or, if they are fewer, the others.
std::vector<int> smaller_side(const std::vector<int>& sorted, int genomes);
/// Per node, the number of genomes below it.
std::vector<int> clade_sizes(const Tree& tree);

int last_common_ancestor(const Tree& tree, std::span<const int> nodes);

/// Parents before children, and those in the order of the tree's text. Result tables list nodes so.
std::vector<int> reading_order(const Tree& tree);

/// With each node's children in the order of their first genomes, so that one topology has one text. Genomes
/// go by their `names` if those are given, and else by their numbers.
Tree in_standard_order(Tree tree, std::span<const std::string> names = {});

/// The tree that has these clades and no others. Any two of them must be nested or apart.
Tree tree_of_clades(int genomes, std::vector<std::vector<int>> clades);

/// The number of branches between `from` and every node.
std::vector<int> steps_from(const Tree& tree, int from);

/// The longest path from the root to a leaf.
double height(const Tree& tree);

}  // namespace genetide
