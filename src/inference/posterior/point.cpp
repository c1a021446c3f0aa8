#include "inference/posterior/point.hpp"

#include <algorithm>

#include "input/tree_edit.hpp"

namespace genetide {

std::vector<double> Selection::read(const Point& point) const {
    std::vector<double> values(point.globals.begin(), point.globals.begin() + globals);
    for (const int node : nodes) values.insert(values.end(), point.branch(node), point.branch(node + 1));
    return values;
}

void Selection::shift(Point& point, const std::vector<double>& step, double scale) const {
    auto next = step.begin();
    for (int i = 0; i < globals; ++i) point.globals[i] += scale * *next++;
    for (const int node : nodes) {
        std::for_each(point.branch(node), point.branch(node + 1), [&](double& x) { x += scale * *next++; });
    }
}

void reroot(Point& point, int node) {
    const auto path = reroot_at(point.tree, node);
    for (auto i = path.size() - 1; i > 0; --i)
        std::copy_n(point.branch(path[i - 1]), point.per_branch(), point.branch(path[i]));
    // In a fixed order of children, going there and back leaves the kernels' caches valid.
    for (Node& each : point.tree.nodes) std::ranges::sort(each.children);
}

}  // namespace genetide
