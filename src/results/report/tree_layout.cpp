#include "results/report/tree_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "input/tree_edit.hpp"
#include "results/report/chart.hpp"

namespace genetide::report {
namespace {

Tree ladderized(Tree tree) {
    tree = in_standard_order(std::move(tree));
    std::vector<int> sizes(tree.size(), 1);
    for (const int node : tree.postorder()) {
        std::vector<int>& children = tree[node].children;
        std::stable_sort(children.begin(), children.end(),
                         [&sizes](int a, int b) { return sizes[a] < sizes[b]; });
        for (const int child : children) sizes[node] += sizes[child];
    }
    return tree;
}

}  // namespace

TreeLayout::TreeLayout(Tree tree, Point top_left, double width,
                       const std::function<double(int node)>& row_height)
    : tree_(ladderized(std::move(tree))), places_(tree_.size()) {
    for (Node& node : tree_.nodes) node.length = node.length >= 0 ? node.length : 1;
    place_rows(top_left.y, row_height);
    place_depths(top_left.x, width);
}

void TreeLayout::place_rows(double top, const std::function<double(int node)>& row_height) {
    bottom_ = top;
    const auto take_row = [&](int node) {
        places_[node].y = bottom_ + row_height(node) / 2;
        bottom_ += row_height(node);
    };
    for (const int node : tree_.postorder()) {
        const std::vector<int>& children = tree_[node].children;
        if (children.empty()) {
            take_row(node);
        } else if (row_height(node) == 0) {
            places_[node].y = (places_[children.front()].y + places_[children.back()].y) / 2;
        }
        if (node == tree_.root) continue;
        const std::vector<int>& siblings = tree_[tree_[node].parent].children;
        if (node == siblings[(siblings.size() - 1) / 2]) take_row(tree_[node].parent);
    }
}

void TreeLayout::place_depths(double left, double width) {
    const std::vector<double> depths = tree_.depths();
    for (const int node : tree_.postorder()) depth_ = std::max(depth_, depths[node]);
    scale_ = depth_ > 0 ? width / depth_ : 0;
    for (const int node : tree_.postorder()) places_[node].x = left + scale_ * depths[node];
}

void TreeLayout::draw_branches(Svg& svg, const Stroke& stroke) const {
    for (const int node : tree_.postorder()) {
        if (node == tree_.root) continue;
        const Point parent = places_[tree_[node].parent];
        svg.line({parent, {parent.x, places_[node].y}, places_[node]}, stroke);
    }
}

void TreeLayout::highlight_branch(Svg& svg, int node, const Stroke& stroke) const {
    svg.line({{places_[tree_[node].parent].x, places_[node].y}, places_[node]}, stroke);
}

void TreeLayout::draw_time_axis(Svg& svg, double y) const {
    if (scale_ == 0) return;
    const double left = places_[tree_.root].x;
    const double right = left + scale_ * depth_;
    svg.line({{left, y}, {right, y}}, {colour::grey, 1});
    const double step = round_step(55 / scale_);
    for (int tick = 0; tick * step * scale_ <= right - left + 0.5; ++tick) {
        const double x = right - tick * step * scale_;
        svg.line({{x, y}, {x, y + 4}}, {colour::grey, 1});
        svg.text({x, y + 13}, fmt::format("{:g}", tick * step), {11, colour::grey, Anchor::middle});
    }
    svg.text({std::max((left + right) / 2, left + 70), y + 29}, "Time before the last tip",
             {11, colour::grey, Anchor::middle});
}

void TreeLayout::draw_scale(Svg& svg, Point start, std::string_view unit) const {
    if (scale_ == 0) return;
    const double length = round_step(40 / scale_);
    const Point end{start.x + length * scale_, start.y};
    svg.line({{start.x, start.y - 4}, start, end, {end.x, end.y - 4}}, {colour::ink, 1.2});
    svg.text({end.x + 8, end.y - 1}, fmt::format("{:g} {}", length, unit), {11, colour::grey});
}

}  // namespace genetide::report
