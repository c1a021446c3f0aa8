#include "summary/topology.hpp"
#include "core/text.hpp"
#include "data/newick.hpp"

#include <algorithm>
#include <numeric>
#include "data/tree_edit.hpp"

namespace genetide {

std::vector<SplitKey> inner_keys(const Tree& tree, bool rooted) {
    const std::vector<SplitKey> all = split_keys(tree, rooted);
    std::vector<SplitKey> keys(all.begin() + tree.leaf_count, all.end());
    std::erase(keys, all[tree.root]);
    // Without a root, the two branches at a tree's root are one, which may be a single genome's.
    for (const int child : tree[tree.root].children) {
        if (tree.is_leaf(child)) std::erase(keys, all[child]);
    }
    std::sort(keys.begin(), keys.end());
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    return keys;
}

std::vector<int> smaller_side(const std::vector<int>& sorted, int genomes) {
    const std::vector<int> others = other_genomes(sorted, genomes);
    return std::pair(sorted.size(), others) < std::pair(others.size(), sorted) ? sorted : others;
}

Tree in_standard_order(Tree tree) {
    std::vector<int> first(tree.size());
    std::iota(first.begin(), first.end(), 0);
    for (const int node : tree.postorder()) {
        std::vector<int>& children = tree[node].children;
        std::sort(children.begin(), children.end(), [&first](int a, int b) { return first[a] < first[b]; });
        if (!children.empty()) first[node] = first[children.front()];
    }
    return tree;
}

std::string name_list(std::vector<std::string> names) {
    for (std::string& name : names) {
        if (name.find_first_of(",'") != std::string::npos) name = newick_name(name);
    }
    return join(names, ",");
}

}  // namespace genetide
