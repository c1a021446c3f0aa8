#include "data/node_ages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <sstream>

#include "core/text.hpp"

namespace genetide {
namespace {

std::vector<std::string> words_of_line(const std::string& line) {
    std::istringstream words(line);
    return {std::istream_iterator<std::string>(words), {}};
}

/// Per node, its column in the header; 0 for a leaf.
std::vector<std::size_t> age_columns(const TextInput& input, const std::vector<std::string>& header,
                                     const Tree& tree) {
    std::vector<std::size_t> columns(tree.size());
    const auto is_age = [](const std::string& name) { return name.starts_with("t_n"); };
    const auto ages = std::ranges::count_if(header, is_age);
    std::vector<int> pending{tree.root};
    for (int number = tree.leaf_count; !pending.empty();) {
        const int node = pending.back();
        pending.pop_back();
        if (tree.is_leaf(node)) continue;
        pending.insert(pending.end(), tree[node].children.rbegin(), tree[node].children.rend());
        columns[node] = std::ranges::find(header, fmt::format("t_n{}", ++number)) - header.begin();
        if (columns[node] < header.size() && ages == tree.size() - tree.leaf_count) continue;
        throw input.error(1, fmt::format("has {}, where --tree needs t_n{} to t_n{}", counted(ages, "age"),
                                         tree.leaf_count + 1, tree.size()));
    }
    return columns;
}

}  // namespace

bool holds_node_ages(TextInput& input) {
    const auto words = words_of_line(input.preview().empty() ? "" : input.preview().front());
    return words.size() > 1 && words[0] == "Gen" && words[1].starts_with("t_n");
}

TreeFile read_node_ages(TextInput& input, const NamedTree& tree) {
    std::string line;
    input.next(line);
    const auto header = words_of_line(line);
    const auto columns = age_columns(input, header, tree.tree);
    TreeFile file{{}, "MCMCtree's ages"};
    while (input.next(line)) {
        const auto cells = words_of_line(line);
        if (cells.empty()) continue;
        const auto fault = [&](const std::string& cause) { return input.error(input.line_number(), cause); };
        if (cells.size() != header.size())
            throw fault(
                fmt::format("has {}, and the header {}", counted(cells.size(), "cell"), header.size()));
        const auto age = [&](int node) {
            const auto number = tree.tree.is_leaf(node) ? 0 : parse_number(cells[columns[node]]);
            if (!number) throw fault(in_quotes(cells[columns[node]]) + " is no age");
            return *number;
        };
        Tree& dated = file.trees.emplace_back(NamedTree{tree.tree, tree.labels, {}, true}).tree;
        for (int node = 0; node < dated.size(); ++node) {
            if (node == dated.root || (dated[node].length = age(dated[node].parent) - age(node)) >= 0)
                continue;
            throw fault(
                header[columns[node]] +
                " is older than its parent in --tree; give the tree as MCMCtree wrote it, in FigTree.tre");
        }
    }
    if (file.trees.empty()) throw input.error(0, "has no row of ages");
    return file;
}

}  // namespace genetide
