#include "history/ancestry/node_names.hpp"

#include <map>
#include <set>

#include "core/text.hpp"
#include "input/newick.hpp"
#include "input/split_keys.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

/// Whether the inner labels number the nodes, as ape and PAML do. Supports leave out the root, repeat, or
/// exceed the number of nodes.
bool numbers_its_nodes(const NamedTree& named) {
    std::set<std::int64_t> numbers;
    for (int node = named.tree.leaf_count; node < named.tree.size(); ++node) {
        const auto number = parse_integer(named.labels[node]);
        if (!number || *number < 0 || !numbers.insert(*number).second) return false;
    }
    return *numbers.rbegin() <= named.tree.size();
}

std::map<SplitKey, std::string> named_clades(const NamedTree& named) {
    std::map<SplitKey, std::string> names;
    if (named.labels.size() < named.tree.nodes.size()) return names;
    const bool numbered = numbers_its_nodes(named);
    const std::vector<SplitKey> keys = clade_keys(named.tree);
    for (int node = named.tree.leaf_count; node < named.tree.size(); ++node) {
        names[keys[node]] = numbered ? named.labels[node] : inner_name(named.labels[node]);
    }
    return names;
}

}  // namespace

std::vector<std::string> name_nodes(const Tree& tree, std::span<const std::string> genomes,
                                    const std::optional<NamedTree>& user_tree, NodeNumbers numbers) {
    std::map<SplitKey, std::string> wanted;
    if (user_tree) wanted = named_clades(*user_tree);
    std::set<std::string> reserved;
    for (const auto& [key, name] : wanted) reserved.insert(name);

    std::vector<std::string> names(genomes.begin(), genomes.end());
    names.resize(tree.size());
    std::set<std::string> taken(genomes.begin(), genomes.end());
    const std::vector<SplitKey> keys = clade_keys(tree);
    int number = 0;
    for (const int node :
         reading_order(numbers == NodeNumbers::by_genomes ? in_standard_order(tree, genomes) : tree)) {
        if (tree.is_leaf(node)) continue;
        const std::string& own = wanted[keys[node]];
        std::string stem = own;
        if (stem.empty()) stem = node == tree.root ? "root" : "node" + std::to_string(++number);
        std::string name = stem;
        for (int copy = 2; taken.contains(name) || (name != own && reserved.contains(name)); ++copy) {
            name = stem + "_" + std::to_string(copy);
        }
        names[node] = *taken.insert(name).first;
    }
    return names;
}

}  // namespace genetide
