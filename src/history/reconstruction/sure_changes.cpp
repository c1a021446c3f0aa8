#include "history/reconstruction/sure_changes.hpp"

#include <algorithm>
#include <cmath>

#include "input/tree_edit.hpp"

namespace genetide {
namespace {

constexpr int no_change = -1;

void add_regions(const Tree& tree, std::span<const int> order, std::span<const NodeAverages> nodes,
                 double least, int kind, std::vector<SureChange>& changes) {
    const double sign = change_kinds[kind].quantity == quantity::gain ? 1 : -1;
    const auto level = [&](int node) { return sign * nodes[node][quantity::present]; };
    std::vector<int> holder(tree.size(), no_change);  // Per branch, the change whose path it is on.
    std::vector<char> is_foot(tree.size());
    for (const SureChange& change : changes) is_foot[change.node] += change.kind == kind ? 1 : 0;
    std::vector<double> lowest(tree.size(), level(tree.root));  // From the last foot down to the node.
    for (const int node : order.subspan(1)) {
        const double above = lowest[tree[node].parent];
        const bool is_sure = level(node) - above >= least;
        lowest[node] = is_sure || is_foot[node] != 0 ? level(node) : std::min(above, level(node));
        if (!is_sure || is_foot[node] != 0) continue;
        std::vector<int> path{node};
        const auto top = [&] { return tree[path.back()].parent; };
        while (level(node) - level(top()) < least && holder[path.back()] == no_change) path.push_back(top());
        int own = holder[path.back()];
        if (own == no_change) {
            own = static_cast<int>(changes.size());
            changes.push_back({node, top(), kind, std::min(level(node) - level(top()), 1.0),
                               path.size() == 1 ? ChangePlace::branch : ChangePlace::path});
        } else {
            changes[own].node = last_common_ancestor(tree, std::array{changes[own].node, node});
            changes[own].place = ChangePlace::clade;
        }
        for (const int branch : path) holder[branch] = own;
    }
}

}  // namespace

double printed_probability(const NodeAverages& at, int which) {
    return std::min(std::rint(at[which] * 1e5) / 1e5, 1.0);
}

const char* place_name(ChangePlace place) {
    return place == ChangePlace::branch ? "branch" : place == ChangePlace::path ? "path" : "clade";
}

std::vector<SureChange> sure_changes(const Tree& tree, std::span<const int> order,
                                     std::span<const NodeAverages> nodes, double least, bool regions) {
    std::vector<SureChange> changes;
    for (const int node : order.subspan(1)) {
        for (int kind = 0; kind < change_kinds.size(); ++kind) {
            const double chance = printed_probability(nodes[node], change_kinds[kind].quantity);
            if (chance >= least) changes.push_back({node, tree[node].parent, kind, chance});
        }
    }
    for (int kind = 0; kind < 2 && regions; ++kind) add_regions(tree, order, nodes, least, kind, changes);
    return changes;
}

}  // namespace genetide
