#include "report/change_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/chart.hpp"
#include "report/text.hpp"
#include "report/tree_layout.hpp"

namespace genetide::report {
namespace {

double widest_name(const AncestryResults& ancestry, double size) {
    double widest = 30;
    for (int node = 0; node < ancestry.tree.size(); ++node)
        widest = std::max(widest, text_width(figure_label(ancestry.nodes[node].name), size));
    return widest;
}

double grown(const NodeResult& node) { return node.gains.in_table + node.expansions.in_table; }
double shrunk(const NodeResult& node) { return node.losses.in_table + node.contractions.in_table; }

/// Below the tree. It needs 50 pixels.
void draw_lengths(Svg& svg, const TreeLayout& layout, const Results& results, double left) {
    if (results.summary.status.dated) return layout.draw_time_axis(svg, layout.bottom() + 10);
    layout.draw_scale(svg, {left, layout.bottom() + 20}, results.length_unit());
}

struct RatePanel {
    std::string title;
    std::vector<double> factors;  ///< Per node, relative to a typical branch.
};

std::vector<RatePanel> rate_panels(const AncestryResults& ancestry) {
    const Tree& tree = ancestry.tree;
    std::vector<RatePanel> panels;
    for (const auto& [title, factor] :
         {std::pair("Duplication", &NodeResult::duplication_factor),
          std::pair("Loss", &NodeResult::loss_factor), std::pair("Transfer", &NodeResult::transfer_factor)}) {
        if (std::isnan((ancestry.nodes[0].*factor).mean)) continue;
        panels.push_back({title, {}});
        for (const NodeResult& node : ancestry.nodes) panels.back().factors.push_back((node.*factor).mean);
    }
    if (!panels.empty()) return panels;
    for (const auto& [title, count] :
         {std::pair("Gains and expansions", &grown), std::pair("Losses and contractions", &shrunk)}) {
        double total = 0;
        for (int node = 0; node < tree.size(); ++node)
            total += node == tree.root ? 0 : count(ancestry.nodes[node]);
        panels.push_back({title, {}});
        for (int node = 0; node < tree.size(); ++node)
            panels.back().factors.push_back(count(ancestry.nodes[node]) / tree[node].length *
                                            tree.total_length() / total);
    }
    return panels;
}

/// From a quarter to four times, by factors of the square root of 2.
constexpr std::array<std::string_view, 9> rate_colours{"#023858", "#045a8d", "#2b8cbe", "#8fbcd6", "#b4b4b4",
                                                       "#f2b880", "#ec7014", "#cc4c02", "#7f2704"};

std::string_view rate_colour(double factor) {
    return rate_colours.at(
        std::isnan(factor)
            ? 4
            : static_cast<std::size_t>(std::clamp(std::round(2 * std::log2(factor)), -4.0, 4.0) + 4));
}

}  // namespace

bool has_branch_rates(const AncestryResults& ancestry) {
    const NodeResult& any = ancestry.nodes[0];
    return !std::isnan(any.duplication_factor.mean) || !std::isnan(any.loss_factor.mean) ||
           !std::isnan(any.transfer_factor.mean);
}

Svg expansions_figure(const Results& results) {
    const AncestryResults& ancestry = *results.ancestry;
    const Tree& tree = ancestry.tree;
    const double size = tree.leaf_count <= 30 ? 13 : 11;
    std::vector<std::array<int, 2>> significant(tree.size());
    for (const SignificantChange& change : ancestry.significant)
        ++significant[change.node][change.is_expansion() ? 0 : 1];
    const auto label = [&](int node, int side) {
        const double all = side == 0 ? grown(ancestry.nodes[node]) : shrunk(ancestry.nodes[node]);
        return (side == 0 ? "+" : "−") + count_text(std::round(all)) +
               (ancestry.has_tests ? fmt::format(" ({})", significant[node][side]) : "");
    };
    double column = 0;
    for (int node = 0; node < tree.size(); ++node) {
        if (node != tree.root)
            column = std::max({column, text_width(label(node, 0), size), text_width(label(node, 1), size)});
    }
    const double names = widest_name(ancestry, size);
    const double depth = std::max(300.0, figure_width - 2 * column - names - 50);
    const TreeLayout layout(tree, {16, 34}, depth, [&](int node) {
        return node == tree.root ? 0 : tree.leaf_count <= 30 ? 20 : 13;
    });
    Svg svg(depth + 2 * column + names + 50, layout.bottom() + 50);
    double x = 16;
    x += 12 + svg.text({x, 14}, "+ families gained or expanded", {size, colour::blue});
    x += 12 + svg.text({x, 14}, "− lost or contracted", {size, colour::vermilion});
    if (ancestry.has_tests) x += 12 + svg.text({x, 14}, "( ) significantly", {size});
    if (!ancestry.wgds.empty()) Legend(svg, {x, 14}).marker({}, colour::of_run(1), 3, "genome duplication");
    layout.draw_branches(svg);
    draw_lengths(svg, layout, results, 16);
    for (const Wgd& wgd : ancestry.wgds)
        svg.marker(layout.above(wgd.node, wgd.age), 4.5, {}, colour::of_run(1), 3,
                   fmt::format("Retention {:.2g}", wgd.retention));
    for (int node = 0; node < tree.size(); ++node) {
        if (node == tree.root) continue;
        Point at{layout.at(node).x + 7, layout.at(node).y};
        const auto draw_name = [&](std::string_view ink) {
            return svg.text(at, figure_label(ancestry.nodes[node].name),
                            {.size = size, .colour = ink, .node = node});
        };
        if (tree.is_leaf(node)) {
            draw_name(colour::ink);
            at.x = 16 + depth + names + 14;
        }
        for (const int side : {0, 1}) {
            const double width = svg.text(
                at, label(node, side),
                {.size = size, .colour = side == 0 ? colour::blue : colour::vermilion, .node = node});
            at.x += 4 + (tree.is_leaf(node) ? column : width);
        }
        if (!tree.is_leaf(node)) draw_name(colour::grey);
    }
    return svg;
}

Svg rates_figure(const Results& results) {
    const AncestryResults& ancestry = *results.ancestry;
    const Tree& tree = ancestry.tree;
    const std::vector<RatePanel> panels = rate_panels(ancestry);
    const auto count = static_cast<double>(panels.size());
    const double names = widest_name(ancestry, 11);
    const double width = std::max(200.0, (figure_width - names - 30) / count);
    const double row = tree.leaf_count <= 30 ? 20 : 13;
    Svg svg(count * width + names + 30, 58 + row * tree.leaf_count + 50);
    double x = 16 + svg.text({16, 14}, "Relative to a typical branch:", {11, colour::grey});
    for (const auto& [factor, words] :
         {std::pair(0.25, "1/4 or less"), std::pair(0.5, "1/2"), std::pair(1.0, "1"), std::pair(2.0, "2"),
          std::pair(4.0, "4 or more")}) {
        svg.line({{x + 8, 14}, {x + 28, 14}}, {rate_colour(factor), 4});
        x += 36 + svg.text({x + 33, 14}, words, {11});
    }
    for (double left = 16; const RatePanel& panel : panels) {
        const TreeLayout layout(tree, {left, 58}, width - 20,
                                [&](int node) { return tree.is_leaf(node) ? row : 0; });
        svg.text({left, 42}, panel.title, {.bold = true});
        layout.draw_branches(svg, {colour::pale_grey, 1});
        draw_lengths(svg, layout, results, left);
        for (int node = 0; node < tree.size(); ++node) {
            if (node != tree.root)
                layout.highlight_branch(svg, node, {rate_colour(panel.factors[node]), row / 4});
            if (tree.is_leaf(node) && &panel == &panels.back())
                svg.text({layout.at(node).x + 7, layout.at(node).y}, figure_label(ancestry.nodes[node].name),
                         {11});
        }
        left += width;
    }
    return svg;
}

Svg family_figure(const Results& results) {
    const AncestryResults& ancestry = *results.ancestry;
    const Tree& tree = ancestry.tree;
    const double names = widest_name(ancestry, 11);
    const double depth = std::max(300.0, figure_width - names - 80);
    const TreeLayout layout(tree, {16, 6}, depth,
                            [&](int /*node*/) { return tree.leaf_count <= 30 ? 15 : 12; });
    Svg svg(depth + names + 80, layout.bottom() + 6);
    layout.draw_branches(svg);
    for (int node = 0; node < tree.size(); ++node) {
        const Point at = layout.at(node);
        svg.text({at.x + 6, at.y}, "", {.bold = true, .node = node});
        if (tree.is_leaf(node)) svg.text({at.x + 48, at.y}, figure_label(ancestry.nodes[node].name), {11});
    }
    return svg;
}

}  // namespace genetide::report
