#include "likelihood/plan.hpp"

#include <algorithm>
#include <utility>

#include "core/random.hpp"

namespace genetide {

Plan::Plan(const Tree& tree) : steps_(2 * tree.nodes.size()) {
    order_.reserve(steps_.size());
    std::vector<int> merged(tree.size(), no_node);  // Per node, the slot of its children so far.
    int next_extra = tree.size();
    for (const int node : tree.postorder()) {
        const auto& children = tree[node].children;
        if (children.size() == 1) {
            merged[node] = next_extra++;
            add({.slot = merged[node], .has_branch = false});
        }
        add(children.empty() ? Step{.slot = node} : Step{node, merged[node], children.back()});
        const int parent = tree[node].parent;
        if (parent == no_node || node == tree[parent].children.back()) continue;
        if (merged[parent] == no_node) {
            merged[parent] = node;
        } else {
            add({next_extra, merged[parent], node, no_node, false});
            merged[parent] = next_extra++;
        }
    }
    steps_.resize(next_extra);
}

void Plan::add(const Step& step) {
    steps_[step.slot] = step;
    order_.push_back(step.slot);
    if (!step.is_leaf()) steps_[step.left].parent = steps_[step.right].parent = step.slot;
}

std::span<const Branch> branches_of(const Step& step, const Coefficients& coefficients) {
    if (!step.has_branch) return {};
    return {&coefficients.at(step.slot, 0), static_cast<std::size_t>(coefficients.classes)};
}

int add_operator(Tree& tree, Coefficients& coefficients, int node, std::span<const Branch> branches) {
    const int added = tree.size();
    const int parent = std::exchange(tree[node].parent, added);
    tree.nodes.push_back({parent, {node}, 0});
    std::ranges::replace(tree[parent].children, node, added);
    coefficients.branches.insert(coefficients.branches.end(), branches.begin(), branches.end());
    std::ranges::replace(coefficients.upper_nodes, node, added);
    return added;
}

std::vector<Task> ChangeTracker::refresh(const Plan& plan, const Coefficients& coefficients) {
    if (entries_.size() < plan.slots()) entries_.resize(plan.slots());
    const Entry none;
    std::vector<Task> tasks;
    for (const int slot : plan.order()) {
        const Step& step = plan[slot];
        const Entry& left = step.is_leaf() ? none : entries_[step.left];
        const Entry& right = step.is_leaf() ? none : entries_[step.right];
        const std::uint64_t shape = mix_bits(step.is_leaf() ? slot : mix_bits(left.shape) + 3 * right.shape);
        const auto branches = branches_of(step, coefficients);
        const bool is_root = slot == plan.root();
        Entry& entry = entries_[slot];
        if (entry.shape == shape && entry.left_version == left.version &&
            entry.right_version == right.version && entry.is_root == is_root &&
            std::equal(branches.begin(), branches.end(), entry.branches.begin(), entry.branches.end())) {
            continue;
        }
        tasks.push_back({step, entry.shape != shape || entry.is_root != is_root});
        entry.shape = shape;
        entry.version = ++versions_;
        entry.left_version = left.version;
        entry.right_version = right.version;
        entry.is_root = is_root;
        entry.branches.assign(branches.begin(), branches.end());
    }
    return tasks;
}

}  // namespace genetide
