#include "input/tree_edit.hpp"

#include <algorithm>
#include <utility>

#include "core/lists.hpp"

namespace genetide {
namespace {

/// Drops a node that nothing refers to.
void remove_node(Tree& tree, int node) {
    const int last = tree.size() - 1;
    if (node != last) {
        tree[node] = tree[last];
        for (const int child : tree[node].children) tree[child].parent = node;
        if (tree.root == last) {
            tree.root = node;
        } else {
            replace_child(tree, tree[node].parent, last, node);
        }
    }
    tree.nodes.pop_back();
}

int farthest(const std::vector<int>& steps) {
    return static_cast<int>(std::max_element(steps.begin(), steps.end()) - steps.begin());
}

}  // namespace

void replace_child(Tree& tree, int parent, int child, int replacement) {
    auto& children = tree[parent].children;
    *std::find(children.begin(), children.end(), child) = replacement;
    tree[replacement].parent = parent;
}

void swap_subtrees(Tree& tree, int first, int second) {
    const int first_parent = tree[first].parent;
    const int second_parent = tree[second].parent;
    if (first_parent == second_parent) return;
    replace_child(tree, first_parent, first, second);
    replace_child(tree, second_parent, second, first);
}

std::vector<int> reroot_at(Tree& tree, int node) {
    std::vector<int> path;
    for (int at = node; at != no_node; at = tree[at].parent) path.push_back(at);
    for (auto i = path.size() - 1; i > 0; --i) {
        const int above = path[i];
        const int below = path[i - 1];
        std::erase(tree[above].children, below);
        tree[below].children.push_back(above);
        tree[above].parent = below;
        tree[above].length = tree[below].length;
    }
    tree[node].parent = no_node;
    tree[node].length = 0;
    tree.root = node;
    return path;
}

Tree unrooted(Tree tree) {
    const int root = tree.root;
    if (tree[root].children.size() != 2) return tree;
    int kept = tree[root].children[0];
    int other = tree[root].children[1];
    if (tree.is_leaf(kept)) std::swap(kept, other);
    tree[other].length += std::exchange(tree[kept].length, 0);
    if (tree.is_leaf(kept)) return tree;
    tree[kept].children.push_back(other);
    tree[kept].parent = no_node;
    tree[other].parent = kept;
    tree.root = kept;
    remove_node(tree, root);
    return tree;
}

Tree rooted_on_branch(Tree tree, int node, double share) {
    const int root = tree.size();
    const double length = tree[node].length;
    const int parent = tree[node].parent;
    tree.nodes.push_back({parent, {node}, length * (1 - share)});
    replace_child(tree, parent, node, root);
    tree[node].parent = root;
    tree[node].length = length * share;
    reroot_at(tree, root);
    return tree;
}

int central_node(const Tree& tree) {
    const auto from_one_end = steps_from(tree, farthest(steps_from(tree, tree.root)));
    const auto from_other_end = steps_from(tree, farthest(from_one_end));
    const auto reach = [&](int node) { return std::max(from_one_end[node], from_other_end[node]); };
    int best = tree.root;
    for (int node = tree.leaf_count; node < tree.size(); ++node) {
        if (reach(node) < reach(best)) best = node;
    }
    return best;
}

bool is_within(const Tree& tree, int node, int top) {
    while (node != no_node && node != top) node = tree[node].parent;
    return node == top;
}

std::vector<int> genomes_below(const Tree& tree, int node) {
    std::vector<int> below = tree.postorder(node);
    std::erase_if(below, [&tree](int other) { return !tree.is_leaf(other); });
    std::ranges::sort(below);
    below.shrink_to_fit();
    return below;
}

std::vector<int> other_genomes(const std::vector<int>& sorted, int genomes) {
    return numbers_where(genomes, [&](int genome) { return !std::ranges::binary_search(sorted, genome); });
}

std::vector<int> smaller_side(const std::vector<int>& sorted, int genomes) {
    const std::vector<int> others = other_genomes(sorted, genomes);
    return std::pair(sorted.size(), others) < std::pair(others.size(), sorted) ? sorted : others;
}

void dissolve(Tree& tree, int node) {
    Node& parent = tree[tree[node].parent];
    std::erase(parent.children, node);
    for (const int child : std::exchange(tree[node].children, {})) {
        tree[child].parent = tree[node].parent;
        parent.children.push_back(child);
    }
}

Tree collapsed(Tree tree, std::vector<int> nodes) {
    std::ranges::sort(nodes, std::greater());
    for (const int node : nodes) dissolve(tree, node);
    for (const int node : nodes) remove_node(tree, node);
    return tree;
}

std::vector<int> clade_sizes(const Tree& tree) {
    std::vector<int> sizes(tree.size());
    for (const int node : tree.postorder()) {
        if (tree.is_leaf(node)) sizes[node] = 1;
        if (node != tree.root) sizes[tree[node].parent] += sizes[node];
    }
    return sizes;
}

int last_common_ancestor(const Tree& tree, std::span<const int> nodes) {
    int top = nodes.front();
    for (const int node : nodes) {
        while (!is_within(tree, node, top)) top = tree[top].parent;
    }
    return top;
}

std::vector<int> reading_order(const Tree& tree) {
    std::vector<int> order;
    for (std::vector<int> pending{tree.root}; !pending.empty();) {
        order.push_back(pending.back());
        pending.pop_back();
        const std::vector<int>& children = tree[order.back()].children;
        pending.insert(pending.end(), children.rbegin(), children.rend());
    }
    return order;
}

Tree in_standard_order(Tree tree, std::span<const std::string> names) {
    std::vector<int> first = consecutive(tree.size());
    for (const int node : tree.postorder()) {
        std::ranges::sort(tree[node].children, [&](int a, int b) {
            return names.empty() ? first[a] < first[b] : names[first[a]] < names[first[b]];
        });
        if (!tree[node].children.empty()) first[node] = first[tree[node].children.front()];
    }
    return tree;
}

// The largest come first, so each lies within the smallest one placed so far that holds any of its genomes.
Tree tree_of_clades(int genomes, std::vector<std::vector<int>> clades) {
    std::ranges::stable_sort(clades, std::greater(), [](const auto& clade) { return clade.size(); });
    Tree tree{std::vector<Node>(genomes + 1), genomes, genomes};
    for (int genome = 0; genome < genomes; ++genome) tree[genome].parent = tree.root;
    for (const std::vector<int>& clade : clades) {
        tree.nodes.push_back({tree[clade.front()].parent, {}, 0});
        for (const int genome : clade) tree[genome].parent = tree.size() - 1;
    }
    for (int node = 0; node < tree.size(); ++node) {
        if (node != tree.root) tree[tree[node].parent].children.push_back(node);
    }
    return tree;
}

std::vector<int> steps_from(const Tree& tree, int from) {
    std::vector<int> steps(tree.size(), -1);
    for (int node = from, count = 0; node != no_node; node = tree[node].parent) steps[node] = count++;
    const auto order = tree.postorder();
    for (auto node = order.rbegin(); node != order.rend(); ++node) {
        if (steps[*node] < 0) steps[*node] = steps[tree[*node].parent] + 1;
    }
    return steps;
}

double height(const Tree& tree) {
    std::vector<double> heights(tree.size());
    for (const int node : tree.postorder()) {
        for (const int child : tree[node].children) {
            heights[node] = std::max(heights[node], heights[child] + tree[child].length);
        }
    }
    return heights[tree.root];
}

}  // namespace genetide
