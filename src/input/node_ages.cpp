#include "input/tree_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "input/tables/row.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

/// Per node, its column in the header; 0 for a leaf.
std::vector<std::size_t> age_columns(const TextInput& input, const Row& header, const Tree& tree) {
    std::vector<std::size_t> columns(tree.size());
    const auto is_age = [](std::string_view name) { return name.starts_with("t_n"); };
    const auto ages = std::ranges::count_if(header.cells(), is_age);
    for (int number = tree.leaf_count; const int node : reading_order(tree)) {
        if (tree.is_leaf(node)) continue;
        columns[node] =
            std::ranges::find(header.cells(), fmt::format("t_n{}", ++number)) - header.cells().begin();
        if (columns[node] < header.size() && ages == tree.size() - tree.leaf_count) continue;
        throw input.error(1, fmt::format("has {}, where --tree needs t_n{} to t_n{}", counted(ages, "age"),
                                         tree.leaf_count + 1, tree.size()));
    }
    return columns;
}

}  // namespace

bool holds_node_ages(TextInput& input) {
    Row words;
    words.split(input.preview().empty() ? "" : input.preview().front(), run_of_blanks);
    return words[0] == "Gen" && words[1].starts_with("t_n");
}

TreeFile read_node_ages(TextInput& input, const NamedTree& tree) {
    std::string line;
    input.next(line);
    Row header;
    header.split(line, run_of_blanks);
    const auto columns = age_columns(input, header, tree.tree);
    // The sample has no ages of tips. In FigTree.tre they follow from the lengths, which have six decimals.
    std::vector<double> tip_ages = tree.tree.depths();
    const double youngest = std::ranges::max(tip_ages);
    for (double& age : tip_ages) age = youngest - age > 1e-4 * youngest ? youngest - age : 0;
    if (!tree.is_dated && std::ranges::max(std::span(tip_ages).first(tree.tree.leaf_count)) > 0)
        throw input.error(
            0, "the tips of --tree differ in age, but MCMCtree did not write it; give its FigTree.tre");
    TreeFile file{{}, "MCMCtree's ages"};
    for (Row cells; input.next(line);) {
        cells.split(line, run_of_blanks);
        if (cells.filled() == 0) continue;
        if (cells.size() != header.size())
            throw input.error(
                fmt::format("has {}, and the header {}", counted(cells.size(), "cell"), header.size()));
        const auto age = [&](int node) {
            const auto number = tree.tree.is_leaf(node) ? tip_ages[node] : parse_number(cells[columns[node]]);
            if (!number) throw input.error(in_quotes(cells[columns[node]]) + " is no age");
            return *number;
        };
        Tree& dated = file.trees.emplace_back(NamedTree{tree.tree, tree.labels, {}, true, {}, {}, true}).tree;
        for (int node = 0; node < dated.size(); ++node) {
            if (node == dated.root || (dated[node].length = age(dated[node].parent) - age(node)) >= 0)
                continue;
            throw input.error(
                in_quotes(dated.is_leaf(node) ? std::string_view(tree.labels[node]) : header[columns[node]]) +
                " is older than its parent in --tree; give the tree as MCMCtree wrote it, in FigTree.tre");
        }
    }
    if (file.trees.empty()) throw input.error(0, "has no row of ages");
    return file;
}

}  // namespace genetide
