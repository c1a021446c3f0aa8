#include "results/report/tree_figure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/tables/cell.hpp"
#include "input/tree_edit.hpp"
#include "results/report/text.hpp"

namespace genetide::report {
namespace {

/// With rows of 11 pixels and text of 7.1 points, so many tips are 235 mm high.
constexpr int tips_on_a_page = 75;
constexpr double height_of_rows = 825;
constexpr double margin = 10;
constexpr double gap = 5;

int node_named(const std::string& name, const std::vector<std::string>& names, const char* option) {
    const auto found = std::ranges::find(names, name);
    if (found != names.end()) return static_cast<int>(found - names.begin());
    throw InputError(
        fmt::format("{}: the tree has no node {}{}", option, in_quotes(name), did_you_mean(name, names)));
}

/// States get the colours of runs, and numbers a scale by their ranks.
void show_trait(const Results& results, TreeView& view) {
    std::vector<std::string> names;
    for (const TraitResult& trait : results.ancestry ? results.ancestry->traits : std::vector<TraitResult>())
        names.push_back(trait.name);
    const std::size_t place = std::ranges::find(names, results.style.trait) - names.begin();
    if (place == names.size())
        throw InputError(
            fmt::format("--trait: the job has no trait {}{}. `genetide ancestors --traits` adds traits",
                        in_quotes(results.style.trait), did_you_mean(results.style.trait, names)));
    const std::vector<std::string>& cells = results.ancestry->traits[place].cells;
    const auto key = [](const std::string& cell) { return std::pair(read_decimal(cell), lower_case(cell)); };
    std::map<decltype(key("")), int> ranks;
    for (const std::string& cell : cells) {
        if (!cell.empty()) ranks[key(cell)];
    }
    for (int next = 0; auto& [value, rank] : ranks) rank = next++;
    const bool is_number = ranks.size() > 2 && ranks.begin()->first.first;
    for (int genome = 0; const std::string& cell : cells) {
        const int rank = cell.empty() ? 0 : ranks[key(cell)];
        view.tips[genome] += " (" + (cell.empty() ? "?" : figure_label(cell)) + ")";
        view.colours[genome++] =
            cell.empty() ? colour::ink
            : is_number  ? factor_colour(std::pow(16.0, rank / (static_cast<double>(ranks.size()) - 1) - 0.5))
                         : colour::of_run(rank + 2);
    }
}

double width_of(const std::vector<Label>& labels, double font) {
    double width = 0;
    for (const Label& label : labels) width += text_width(label.text, font) + gap;
    return width;
}

}  // namespace

std::vector<int> clades_to_fold(const Tree& tree, int most_tips) {
    const auto sizes = clade_sizes(tree);
    for (int limit = 1;; limit += 1 + limit / 10) {
        std::vector<int> tips = tree.postorder();
        std::erase_if(tips, [&](int node) {
            return node == tree.root || sizes[node] > limit || sizes[tree[node].parent] <= limit;
        });
        if (tips.size() > most_tips) continue;
        std::erase_if(tips, [&](int node) { return tree.is_leaf(node); });
        return tips;
    }
}

TreeView::TreeView(const Results& results, const Tree& whole, const std::vector<std::string>& names)
    : tree(whole), colours(whole.size(), colour::ink) {
    const FigureStyle& style = results.style;
    if (!style.clade.empty()) tree.root = node_named(style.clade, names, "--clade");
    tree[tree.root].parent = no_node;
    const auto sizes = clade_sizes(whole);
    for (int node = 0; node < tree.size(); ++node) {
        tips.push_back(
            figure_label(style.names.contains(names[node]) ? style.names.at(names[node]) : names[node]));
        if (!tree.is_leaf(node)) tips.back() += fmt::format(" [{} genomes]", sizes[node]);
    }
    if (!style.trait.empty()) show_trait(results, *this);
    for (const int node : style.folded.empty() && !style.folds_nothing ? clades_to_fold(tree, tips_on_a_page)
                                                                       : std::vector<int>())
        tree[node].children.clear();
    for (const std::string& name : style.folded) tree[node_named(name, names, "--fold")].children.clear();
    nodes = tree.postorder();
    const auto count = std::ranges::count_if(nodes, [&](int node) { return is_tip(node); });
    row = std::clamp(height_of_rows / static_cast<double>(count), height_of_rows / tips_on_a_page, 26.0);
    font = row < 16 ? 9.5 : 11;
    for (const int node : nodes)
        tip_room = std::max(tip_room, is_tip(node) ? text_width(tips[node], font) : 0);
}

// An ancestor's labels stand between the two tips that its children's clades meet at, where no line runs. The
// columns of the tips begin where the last of those labels ends.
Svg draw_tree(const Results& results, const TreeView& view, const LabelledTree& content) {
    constexpr double least_depth = 120;
    const double font = view.font;
    std::vector<double> columns;
    double widest_inner = 0;
    for (const int node : view.nodes) {
        const auto labels = content.labels(node);
        if (!view.is_tip(node)) widest_inner = std::max(widest_inner, width_of(labels, font));
        for (std::size_t i = 0; i < labels.size() && view.is_tip(node); ++i) {
            columns.resize(std::max(columns.size(), i + 1));
            columns[i] = std::max(columns[i], width_of({labels[i]}, font));
        }
    }
    const double beside = std::reduce(columns.begin(), columns.end()) + view.tip_room + 2 * margin + 3 * gap;
    const double width = std::max(results.style.width, beside + widest_inner + least_depth);
    const auto height_of = [&](int node) { return view.is_tip(node) ? view.row : 1e-6; };
    double depth = width - beside;
    const TreeLayout unit(view.tree, {0, 0}, 1, height_of);
    for (const int node : view.nodes) {
        if (!view.is_tip(node) && unit.at(node).x > 0)
            depth =
                std::min(depth, (width - beside - width_of(content.labels(node), font)) / unit.at(node).x);
    }
    std::vector<Label> legend = content.legend;
    if (results.is_preliminary()) legend.insert(legend.begin(), {"Preliminary."});
    std::vector<Point> keys;
    for (Point next{margin, 10}; const Label& key : legend) {
        if (next.x + width_of({key}, font) > width) next = {margin, next.y + 14};
        keys.push_back(next);
        next.x += width_of({key}, font) + gap;
    }
    const TreeLayout layout(view.tree, {margin, keys.empty() ? 4 : keys.back().y + 10}, depth, height_of);
    Svg svg(width, layout.bottom() + 44);
    for (std::size_t i = 0; i < keys.size(); ++i) svg.text(keys[i], legend[i].text, {font, legend[i].colour});
    layout.draw_branches(svg, {colour::ink, 1});
    draw_lengths(svg, layout, results, margin);
    for (const int node : view.nodes) {
        Point at = layout.at(node);
        const auto labels = content.labels(node);
        if (view.is_tip(node)) {
            const double start = margin + width - beside + 2 * gap;
            svg.line({at, {start - gap, at.y}}, {colour::pale_grey, 0.6, "1 2"});
            at.x = start;
            for (std::size_t i = 0; i < columns.size(); ++i) {
                at.x += columns[i];
                if (i < labels.size())
                    svg.text({at.x - gap, at.y}, labels[i].text, {font, labels[i].colour, Anchor::end});
            }
            svg.text({at.x + gap, at.y}, view.tips[node], {font, view.colours[node]});
        } else {
            at.x += 2;
            for (const Label& label : labels)
                at.x += gap + svg.text({at.x + gap, at.y}, label.text, {font, label.colour});
        }
        content.mark(svg, layout, node);
    }
    return svg;
}

void draw_lengths(Svg& svg, const TreeLayout& layout, const Results& results, double left) {
    if (results.summary.status.dated) return layout.draw_time_axis(svg, layout.bottom() + 6);
    layout.draw_scale(svg, {left, layout.bottom() + 20}, results.length_unit());
}

std::string_view factor_colour(double factor) {
    constexpr std::array<std::string_view, 9> colours{"#00441b", "#1b7837", "#4d9c5a", "#7fae86", "#969696",
                                                      "#b092bb", "#9970ab", "#762a83", "#40004b"};
    return colours.at(std::isnan(factor) ? 4
                                         : static_cast<std::size_t>(
                                               std::clamp(std::round(2 * std::log2(factor)), -4.0, 4.0) + 4));
}

}  // namespace genetide::report
