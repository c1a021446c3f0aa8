#include "results/report/change_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "results/report/histories.hpp"
#include "results/report/text.hpp"
#include "results/report/tree_figure.hpp"

namespace genetide::report {
namespace {

TreeView view_of_ancestors(const Results& results) {
    std::vector<std::string> names;
    for (const NodeResult& node : results.ancestry->nodes) names.push_back(node.name);
    return {results, results.ancestry->tree, names};
}

/// A tip has its name anyway.
std::vector<Label> with_name(std::vector<Label> labels, const Results& results, const TreeView& view,
                             int node) {
    if (!view.is_tip(node))
        labels.push_back({figure_label(results.ancestry->nodes[node].name), colour::grey});
    return labels;
}

double grown(const NodeResult& node) { return node.gains.in_table + node.expansions.in_table; }
double shrunk(const NodeResult& node) { return node.losses.in_table + node.contractions.in_table; }

struct RatePanel {
    std::string title;
    std::vector<double> factors;  ///< Per node, relative to a typical branch.
};

std::vector<RatePanel> rate_panels(const AncestryResults& ancestry) {
    const Tree& tree = ancestry.tree;
    std::vector<RatePanel> panels;
    for (const auto& [title, factor] :
         {std::pair("Duplication", &NodeResult::duplication_factor),
          std::pair("Loss", &NodeResult::loss_factor), std::pair("Gain", &NodeResult::transfer_factor)}) {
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

}  // namespace

bool has_branch_rates(const AncestryResults& ancestry) {
    const NodeResult& any = ancestry.nodes[0];
    return !std::isnan(any.duplication_factor.mean) || !std::isnan(any.loss_factor.mean) ||
           !std::isnan(any.transfer_factor.mean);
}

Svg expansions_figure(const Results& results) {
    const AncestryResults& ancestry = *results.ancestry;
    const TreeView view = view_of_ancestors(results);
    std::vector<std::array<int, 2>> significant(ancestry.nodes.size());
    for (const SignificantChange& change : ancestry.significant)
        ++significant[change.node][change.is_expansion() ? 0 : 1];
    LabelledTree content{
        {{"+ families gained or expanded", colour::blue}, {"− lost or contracted", colour::vermilion}}, {}};
    if (ancestry.has_tests) content.legend.push_back({"( ) significantly"});
    if (!ancestry.wgds.empty()) content.legend.push_back({"◆ genome duplication", colour::of_run(1)});
    content.labels = [&](int node) {
        const auto text = [&](double all, int side) {
            return count_text(std::round(all)) +
                   (significant[node][side] > 0 ? fmt::format(" ({})", significant[node][side]) : "");
        };
        if (node == ancestry.tree.root) return std::vector<Label>();
        return with_name({{"+" + text(grown(ancestry.nodes[node]), 0), colour::blue},
                          {"−" + text(shrunk(ancestry.nodes[node]), 1), colour::vermilion}},
                         results, view, node);
    };
    content.mark = [&](Svg& svg, const TreeLayout& layout, int node) {
        for (const Wgd& wgd : ancestry.wgds) {
            if (wgd.node == node && node != view.tree.root)
                svg.marker(layout.above(node, wgd.age), 4, {}, colour::of_run(1), 3,
                           fmt::format("Retention {:.2g}", wgd.retention));
        }
    };
    return draw_tree(results, view, content);
}

Svg ancestors_figure(const Results& results) {
    const AncestryResults& ancestry = *results.ancestry;
    const TreeView view = view_of_ancestors(results);
    const auto labels = [&](int node) {
        const NodeResult& at = ancestry.nodes[node];
        std::vector<Label> own{{range_text(at.genes_of_table()) + (at.unusual.empty() ? "" : " ★")}};
        if (node == ancestry.tree.root) return own;
        own.push_back({"+" + count_text(std::round(at.gains.in_table)), colour::blue});
        own.push_back({"−" + count_text(std::round(at.losses.in_table)), colour::vermilion});
        return own;
    };
    return draw_tree(results, view,
                     {{{"genes (95% range)"},
                       {"+ families gained", colour::blue},
                       {"− lost", colour::vermilion},
                       {"★ grew or shrank much"}},
                      labels});
}

Svg rates_figure(const Results& results) {
    const TreeView view = view_of_ancestors(results);
    const std::vector<RatePanel> panels = rate_panels(*results.ancestry);
    const auto count = static_cast<double>(panels.size());
    const double width = std::max(165.0, (results.style.width - view.tip_room - 20) / count);
    const auto layout_at = [&](double left) {
        return TreeLayout(view.tree, {left, 44}, width - 20,
                          [&](int node) { return view.is_tip(node) ? view.row : 0; });
    };
    Svg svg(std::max(count * width + view.tip_room + 20, 440.0), layout_at(0).bottom() + 44);
    double x = 10 + svg.text({10, 10}, "Times a typical branch:", {view.font, colour::grey});
    for (const auto& [factor, words] :
         {std::pair(0.25, "≤1/4"), {0.5, "1/2"}, {1.0, "1"}, {2.0, "2"}, {4.0, "≥4"}}) {
        svg.line({{x + 8, 10}, {x + 24, 10}}, {factor_colour(factor), 4});
        x += 30 + svg.text({x + 28, 10}, words, {view.font});
    }
    for (double left = 10; const RatePanel& panel : panels) {
        const TreeLayout layout = layout_at(left);
        svg.text({left, 32}, panel.title, {.size = view.font, .bold = true});
        layout.draw_branches(svg, {colour::pale_grey, 1});
        if (&panel == &panels.front()) draw_lengths(svg, layout, results, left);
        for (const int node : view.nodes) {
            if (node != view.tree.root)
                layout.highlight_branch(svg, node, {factor_colour(panel.factors[node]), view.row / 4});
            if (view.is_tip(node) && &panel == &panels.back())
                svg.text({layout.at(node).x + 7, layout.at(node).y}, view.tips[node],
                         {view.font, view.colours[node]});
        }
        left += width;
    }
    return svg;
}

Svg family_figure(const Results& results, const std::string& name) {
    const AncestryResults& ancestry = *results.ancestry;
    const auto found = std::ranges::find(ancestry.families, name, &FamilyResult::name);
    for (const auto& [reason, names] : results.inputs.set_aside) {
        if (found == ancestry.families.end() && std::ranges::count(names, name) > 0)
            throw InputError(
                fmt::format("--family {} was set aside, because it has {}", in_quotes(name), reason));
    }
    if (found == ancestry.families.end())
        throw InputError("--family: the job has no family " + in_quotes(name));
    const auto family = static_cast<int>(found - ancestry.families.begin());
    std::vector<GenesAtNode> nodes;
    read_histories(results, [&](int each, std::span<const GenesAtNode> own) {
        if (each == family) nodes.assign(own.begin(), own.end());
    });
    if (nodes.empty())
        throw InputError("ancestors.tsv lacks " + in_quotes(name) + "; `genetide ancestors` writes it anew");
    std::vector<std::string_view> colours(nodes.size(), colour::ink);
    for (const SignificantChange& change : ancestry.significant) {
        if (change.family == family)
            colours[change.node] = change.is_expansion() ? colour::blue : colour::vermilion;
    }
    const TreeView view = view_of_ancestors(results);
    const auto labels = [&](int node) {
        const std::string text =
            ancestry.tree.is_leaf(node)
                ? count_at(results, family, node, nodes[node])
                : fmt::format("{:.1f} ({})", nodes[node].mean, probability_text(nodes[node].present));
        return with_name({{text, colours[node]}}, results, view, node);
    };
    return draw_tree(results, view,
                     {{{figure_label(name) + ":"},
                       {"genes (probability of presence)"},
                       {"significant expansion", colour::blue},
                       {"contraction", colour::vermilion}},
                      labels});
}

}  // namespace genetide::report
