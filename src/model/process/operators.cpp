#include "model/process/operators.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/lists.hpp"

namespace genetide {

// With the sum s of its events, a branch forgets its state with the probability 1 - exp(-s), and then draws
// it in the ratio of gains to losses. The sums of two branches add up.
Rates two_state_events(const Rates& branch, const Rates& error) {
    const auto forgets_per_event = [](double sum) { return sum == 0 ? 1 : -std::expm1(-sum) / sum; };
    Rates drawn = error * forgets_per_event(error.sum());
    drawn += branch * (std::exp(-error.sum()) * forgets_per_event(branch.sum()));
    return drawn * (1 / forgets_per_event(branch.sum() + error.sum()));
}

Rates Operator::events(const Evolution& evolution, int k) const {
    if (includes_error) return two_state_events(evolution.rates(node, k) * time, evolution.errors[node]);
    if (kind == Kind::stretch) return evolution.rates(node, k) * time;
    if (kind == Kind::error) return evolution.errors[node];
    return {0, 0, kind == Kind::root_singles ? evolution.classes[k].root_singles : 0};
}

std::vector<Operator> operators_of(const Tree& tree, const Evolution& evolution, Genes genes) {
    const std::vector<Wgd>& wgds = evolution.wgds;
    std::vector<int> order = consecutive(wgds.size());
    std::ranges::stable_sort(order, {}, [&](int i) { return std::pair(wgds[i].node, wgds[i].age); });
    std::vector<Operator> all(tree.size());
    auto next = order.begin();
    for (int node = 0; node < tree.size(); ++node) {
        const auto add = [&](const Operator& own) {
            (all[node].node == no_node ? all[node] : all.emplace_back()) = own;
        };
        if (node == tree.root) {
            if (evolution.has_root_singles) add({Operator::Kind::root_singles, node});
            add({Operator::Kind::root, node});
            continue;
        }
        const bool has_error = genes != Genes::true_ones && tree.is_leaf(node) && !evolution.errors.empty();
        const bool are_one = has_error && genes == Genes::for_kernels && evolution.has_two_states;
        if (has_error && !are_one) add({Operator::Kind::error, node});
        double age = 0;
        int below = Operator::no_wgd;
        for (; next != order.end() && wgds[*next].node == node; below = *next++) {
            const double from = std::exchange(age, std::min(wgds[*next].age, tree[node].length));
            add({Operator::Kind::stretch, node, age - from, *next, below});
            add({Operator::Kind::wgd, node, 0, *next});
        }
        add({Operator::Kind::stretch, node, tree[node].length - age, Operator::no_wgd, below, are_one});
    }
    return all;
}

std::vector<int> upper_nodes(const Tree& tree, std::span<const Operator> operators) {
    return transformed(operators.subspan(tree.size()), &Operator::node);
}

Tree chained(Tree tree, std::span<const int> upper_nodes) {
    const int nodes = tree.size();
    for (int top : upper_nodes) {
        while (tree[top].parent >= nodes) top = tree[top].parent;
        const int added = tree.size();
        const int parent = std::exchange(tree[top].parent, added);
        tree.nodes.push_back({parent, {top}, 0});
        if (parent == no_node) {
            tree.root = added;
        } else {
            std::ranges::replace(tree[parent].children, top, added);
        }
    }
    return tree;
}

}  // namespace genetide
