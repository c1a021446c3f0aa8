#pragma once

#include <functional>
#include <vector>

#include "input/tree.hpp"
#include "results/report/svg.hpp"

namespace genetide::report {

/// A tree from left to right, the smaller clades on top. An inner node with a label has a row of its own
/// between two of its subtrees. No line and no other label enters that row to the right of the node, so
/// labels never collide, however short the branches are.
class TreeLayout {
public:
    /// `row_height` is 0 for an inner node without a label. Any node without children is drawn as a tip.
    TreeLayout(Tree tree, Point top_left, double width, const std::function<double(int node)>& row_height);

    [[nodiscard]] Point at(int node) const { return places_[node]; }
    [[nodiscard]] double bottom() const { return bottom_; }

    void draw_branches(Svg& svg, const Stroke& stroke = {colour::ink, 1.2}) const;
    void highlight_branch(Svg& svg, int node, const Stroke& stroke = {colour::vermilion, 4}) const;
    /// The time before the farthest tip.
    void draw_time_axis(Svg& svg, double y) const;
    /// Where this much of the node's branch is below.
    [[nodiscard]] Point above(int node, double length) const {
        return {places_[node].x - scale_ * length, places_[node].y};
    }
    void draw_scale(Svg& svg, Point start, std::string_view unit) const;

private:
    void place_rows(double top, const std::function<double(int node)>& row_height);
    void place_depths(double left, double width);

    Tree tree_;
    std::vector<Point> places_;
    double bottom_ = 0;
    double depth_ = 0;
    double scale_ = 0;  ///< Pixels per unit of length.
};

}  // namespace genetide::report
