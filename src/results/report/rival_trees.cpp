#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "history/ancestry/rooting.hpp"
#include "input/tree_edit.hpp"
#include "results/report/chart.hpp"
#include "results/report/text.hpp"
#include "results/report/topology_figures.hpp"
#include "results/report/tree_layout.hpp"

namespace genetide::report {
namespace {

constexpr int most_unfolded_genomes = 12;
constexpr std::size_t most_rival_tips = 50;
constexpr double rival_row = 15;
constexpr double rival_heading = 30;

struct Rival {
    Tree tree;                        ///< Folded clades have no children.
    std::map<int, std::string> tips;  ///< Labels, by node.
    std::vector<int> novel;           ///< Nodes whose branches the summary tree lacks.
};

/// Per node, a hash of the whole topology below it.
std::vector<SplitKey> subtree_keys(const Tree& tree) {
    std::vector<SplitKey> keys(tree.size());
    for (const int node : tree.postorder()) {
        if (tree.is_leaf(node)) keys[node] = genome_key(node);
        for (const int child : tree[node].children) keys[node] += mix_bits(keys[child]);
    }
    return keys;
}

/// With all tips in line.
void set_cladogram_lengths(Tree& tree) {
    std::vector<int> levels(tree.size());
    for (const int node : tree.postorder()) {
        for (const int child : tree[node].children) levels[node] = std::max(levels[node], levels[child] + 1);
        for (const int child : tree[node].children) tree[child].length = levels[node] - levels[child];
    }
}

/// `holders` counts the rivals that have each subtree.
Rival rival_of(const Tree& tree, const std::map<SplitKey, int>& holders, const Summary& summary) {
    Rival rival{tree, {}, {}};
    const std::vector<SplitKey> subtrees = subtree_keys(tree);
    for (int node = 0; node < tree.size(); ++node) {
        const bool in_all = holders.at(subtrees[node]) == summary.topology.leading_trees.size();
        if (in_all && tree.leaf_count > most_unfolded_genomes) rival.tree[node].children.clear();
    }
    set_cladogram_lengths(rival.tree);
    const std::vector<SplitKey> keys = split_keys(tree, summary.status.rooted);
    const std::vector<SplitKey> usual = split_keys(summary.best.tree, summary.status.rooted);
    for (const int node : rival.tree.postorder()) {
        if (std::find(usual.begin(), usual.end(), keys[node]) == usual.end()) rival.novel.push_back(node);
        if (!rival.tree[node].children.empty()) continue;
        const std::vector<int> below = genomes_below(tree, node);
        rival.tips[node] = figure_label(summary.status.genomes[below.front()]) +
                           (below.size() > 1 ? fmt::format(" + {} more", below.size() - 1) : "");
    }
    return rival;
}

void draw_rival(Svg& svg, const Rival& rival, Point corner, double depth, const std::string& heading) {
    svg.text({corner.x, corner.y + 14}, heading, {.bold = true});
    const TreeLayout layout(rival.tree, {corner.x + 2, corner.y + rival_heading}, depth,
                            [&rival](int node) { return rival.tips.contains(node) ? rival_row : 0; });
    layout.draw_branches(svg);
    for (const int node : rival.novel) layout.highlight_branch(svg, node);
    for (const auto& [node, label] : rival.tips)
        svg.text({layout.at(node).x + 5, layout.at(node).y}, label, {11});
}

}  // namespace

std::optional<Svg> rival_trees_figure(const Summary& summary) {
    std::map<SplitKey, int> holders;
    std::vector<Tree> trees = summary.topology.leading_trees;
    for (Tree& tree : trees) {
        if (!summary.status.rooted && summary.ancestry && tree.leaf_count > 2)
            tree = rooted_like(tree, summary.ancestry->tree, 0.5);
        for (const SplitKey key : subtree_keys(tree)) ++holders[key];
    }
    std::vector<Rival> rivals;
    rivals.reserve(trees.size());
    for (const Tree& tree : trees) rivals.push_back(rival_of(tree, holders, summary));
    if (rivals.front().tips.size() > most_rival_tips) return std::nullopt;
    double labels = 0;
    for (const auto& [node, label] : rivals.front().tips) labels = std::max(labels, text_width(label, 11));

    const int across = labels < 110 && rivals.front().tips.size() <= most_unfolded_genomes ? 4 : 2;
    const int down = (static_cast<int>(rivals.size()) + across - 1) / across;
    const double width = std::max(figure_width / across, labels + 120);
    const double height = rival_heading + rival_row * static_cast<double>(rivals.front().tips.size()) + 12;
    Svg svg(across * width, down * height);
    for (int i = 0; i < rivals.size(); ++i) {
        const int row = i / across;
        draw_rival(svg, rivals[i], {2 + (i % across) * width, row * height}, width - labels - 30,
                   fmt::format("{}. Probability {}", i + 1,
                               probability_text(summary.topology.topologies[i].frequency.overall)));
    }
    return svg;
}

}  // namespace genetide::report
