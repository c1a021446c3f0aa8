#include "input/names.hpp"
#include "input/tree_file.hpp"
#include "target.hpp"

void genetide::fuzz::try_input(const std::string& bytes) {
    const auto file = accepted([&] {
        TextInput input("tree", bytes);
        holds_trees(input);
        return read_trees(input);
    });
    if (!file) return;
    for (const NamedTree& named : file->trees) {
        const std::string written = to_newick(named.tree, named.labels);
        const NamedTree again = parse_newick(written);
        require(again.labels == named.labels && to_newick(again.tree, again.labels) == written,
                "the tree reads back");
        const std::vector<std::string> genomes(named.labels.rend() - named.tree.leaf_count,
                                               named.labels.rend());
        const Tree matched = match_tree(named, genomes, "tree").tree;
        require(matched.postorder().size() == matched.nodes.size(), "the matched tree reaches all its nodes");
    }
}
