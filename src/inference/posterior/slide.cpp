#include "inference/posterior/slide.hpp"

#include <algorithm>
#include <cmath>

#include "core/lists.hpp"
#include "input/tree_edit.hpp"

namespace genetide {

std::array<int, 2> branches_beside(const Tree& tree, BranchEnd end) {
    const int node = end.node(tree);
    std::array<int, 2> result{node, node};
    std::size_t found = 0;
    for (const int child : tree[node].children) {
        if (child != end.branch) result.at(found++) = child;
    }
    return result;
}

BranchEnd end_at(const Tree& tree, BranchEnd end, int branch, bool far) {
    return {branch, (branch != end.node(tree)) != far};
}

int third_branch(const Tree& tree, BranchEnd end, int branch) {
    const auto beside = branches_beside(tree, end);
    return beside[0] == branch ? beside[1] : beside[0];
}

void slide(Tree& tree, BranchEnd end, int across, int onto) {
    const int behind = third_branch(tree, end, across);
    const int passed = third_branch(tree, end_at(tree, end, across, true), onto);
    // Either swap gives the same tree, but the branch that leads to the root cannot be swapped.
    if (end.is_top && passed != tree[across].parent) {
        swap_subtrees(tree, end.branch, passed);
    } else {
        swap_subtrees(tree, behind, onto);
    }
}

void slide_keeping_distances(const Parameters& parameters, Point& point, BranchEnd end, int across,
                             int onto) {
    const int behind = third_branch(point.tree, end, across);
    slide(point.tree, end, across, onto);
    if (!parameters.has_lengths()) return;
    const Lengths& lengths = parameters.lengths();
    if (behind != point.tree.root) {
        const double own = lengths.length(*point.branch(behind));
        const double added = lengths.length(*point.branch(across));
        *point.branch(behind) = lengths.coordinate(own + added);
        for (int i = 1; i < parameters.per_branch(); ++i) {
            double& log_factor = point.branch(behind)[i];
            log_factor = std::log((own * std::exp(log_factor) + added * std::exp(point.branch(across)[i])) /
                                  (own + added));
        }
    }
    if (onto != point.tree.root) {
        *point.branch(onto) = lengths.coordinate(lengths.length(*point.branch(onto)) / 2);
        std::copy_n(point.branch(onto), parameters.per_branch(), point.branch(across));
    }
}

std::vector<int> with_neighbours(const Tree& tree, const std::vector<int>& branches) {
    std::vector<int> result;
    for (const int branch : branches) {
        for (const int node : {branch, tree[branch].parent}) {
            if (node == no_node) continue;
            if (node != tree.root) result.push_back(node);
            result.insert(result.end(), tree[node].children.begin(), tree[node].children.end());
        }
    }
    return sorted_set(std::move(result));
}

}  // namespace genetide
