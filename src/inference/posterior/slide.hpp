// Topologies change by sliding a subtree along the tree, one branch at a time. One slide is a nearest-
// neighbour interchange (NNI), and several in a row prune and regraft the subtree (SPR).
//
// A branch goes by its lower node and keeps that number. In a rooted tree the root's own branch counts as
// that of one more leaf, so sliding it moves the root. Nothing here depends on where an unrooted tree hangs.
#pragma once

#include <array>
#include <vector>

#include "inference/posterior/parameters.hpp"

namespace genetide {

/// One end of a branch. What lies beyond the other end is the subtree that slides.
struct BranchEnd {
    int branch = no_node;
    bool is_top = true;

    [[nodiscard]] int node(const Tree& tree) const { return is_top ? tree[branch].parent : branch; }
};

/// The two other branches at an inner end.
std::array<int, 2> branches_beside(const Tree& tree, BranchEnd end);

/// The end of `branch` that is, or with `far` is not, at the node of `end`.
BranchEnd end_at(const Tree& tree, BranchEnd end, int branch, bool far = false);

/// The branch beside `end` other than `branch`.
int third_branch(const Tree& tree, BranchEnd end, int branch);

/// Slides `end` across the inner branch `across`, so that it then lies between that and `onto`, one of the
/// two branches beyond. Sliding across the same branch onto the one that was left behind undoes it.
void slide(Tree& tree, BranchEnd end, int across, int onto);

/// The same, keeping the distances among the other subtrees: the two branches at the old place become one,
/// and `onto` is cut in halves.
void slide_keeping_distances(const Parameters& parameters, Point& point, BranchEnd end, int across, int onto);

/// These branches and those that touch them, without the root's.
std::vector<int> with_neighbours(const Tree& tree, const std::vector<int>& branches);

}  // namespace genetide
