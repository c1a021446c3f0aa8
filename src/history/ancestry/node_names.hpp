#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/tree.hpp"

namespace genetide {

/// The order in which nodes without a label are numbered.
enum class NodeNumbers : char {
    by_genomes,  ///< It follows from the rooted topology and the genomes' names alone.
    as_stored,   ///< That of the tree's children, which jobs without `node_numbers` in their job.json keep.
};

/// A different name for every node: the genomes', the user's for each clade that their tree names, and
/// otherwise root, node1, node2, ... from the root down. A name of the user's that is taken gets _2, _3, ...
std::vector<std::string> name_nodes(const Tree& tree, std::span<const std::string> genomes,
                                    const std::optional<NamedTree>& user_tree,
                                    NodeNumbers numbers = NodeNumbers::by_genomes);

}  // namespace genetide
