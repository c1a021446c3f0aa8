// Topologies as sets of branches.
#pragma once

#include <vector>

#include "data/split_keys.hpp"
#include "data/tree_edit.hpp"

namespace genetide {

/// The keys that tell topologies apart, sorted: not those of single genomes or of all of them.
std::vector<SplitKey> inner_keys(const Tree& tree, bool rooted);

/// The group or, if they are fewer, the others.
std::vector<int> smaller_side(const std::vector<int>& sorted, int genomes);

/// With each node's children in the order of their first genomes, so that one topology has one text.
Tree in_standard_order(Tree tree);

/// With commas between them. A name with a comma or an apostrophe is quoted as in Newick.
std::string name_list(std::vector<std::string> names);

}  // namespace genetide
