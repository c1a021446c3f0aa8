#include "input/tree.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {

std::vector<int> Tree::postorder(int top) const {
    std::vector<int> order;
    order.reserve(nodes.size());
    std::vector<int> pending{top};
    while (!pending.empty()) {
        const int node = pending.back();
        pending.pop_back();
        order.push_back(node);
        pending.insert(pending.end(), nodes[node].children.begin(), nodes[node].children.end());
    }
    std::ranges::reverse(order);
    return order;
}

double Tree::total_length() const {
    double total = 0;
    for (int node = 0; node < size(); ++node) total += node == root ? 0 : nodes[node].length;
    return total;
}

std::vector<double> Tree::depths() const {
    std::vector<double> depths(size());
    const std::vector<int> order = postorder();
    for (auto node = order.rbegin() + 1; node != order.rend(); ++node)
        depths[*node] = depths[nodes[*node].parent] + nodes[*node].length;
    return depths;
}

bool Tree::has_lengths() const {
    return std::ranges::none_of(nodes, [](const Node& node) { return std::isnan(node.length); });
}

}  // namespace genetide
