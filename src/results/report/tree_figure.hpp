// A tree with text at its nodes, which fits a journal's page.
#pragma once

#include "results/report/sections.hpp"
#include "results/report/tree_layout.hpp"

namespace genetide::report {

/// The nodes that stand for their clades, so that no more than about `most_tips` are left: the largest clades
/// of the smallest size that achieves that.
std::vector<int> clades_to_fold(const Tree& tree, int most_tips);

/// What the style leaves of a tree.
struct TreeView {
    /// `names` are per node. Throws InputError if the style names what the tree or the results lack.
    TreeView(const Results& results, const Tree& whole, const std::vector<std::string>& names);

    [[nodiscard]] bool is_tip(int node) const { return tree[node].children.empty(); }

    Tree tree;                              ///< A folded clade has no children.
    std::vector<int> nodes;                 ///< Those that are drawn.
    std::vector<std::string> tips;          ///< Per node, its text if it is a tip,
    std::vector<std::string_view> colours;  ///< and the colour of that.
    double row = 0;                         ///< The height of a tip.
    double font = 0;
    double tip_room = 0;  ///< The width of the longest text.
};

struct Label {
    std::string text;
    std::string_view colour = colour::ink;
};

struct LabelledTree {
    std::vector<Label> legend;
    /// Those of a tip stand in columns before its name, and those of an ancestor beside it.
    std::function<std::vector<Label>(int node)> labels;
    std::function<void(Svg&, const TreeLayout&, int node)> mark = [](Svg&, const TreeLayout&, int) {};
};

Svg draw_tree(const Results& results, const TreeView& view, const LabelledTree& content);

/// The time axis of a dated tree, or else a scale. It takes 44 pixels below the tree.
void draw_lengths(Svg& svg, const TreeLayout& layout, const Results& results, double left);

/// From a quarter to four times. Blue and orange are left to gains and losses.
std::string_view factor_colour(double factor);

}  // namespace genetide::report
