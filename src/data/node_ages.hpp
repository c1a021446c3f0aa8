// MCMCtree's sample, mcmc.txt, which holds no trees but the ages of one tree's nodes.
#pragma once

#include "data/tree_file.hpp"

namespace genetide {

bool holds_node_ages(TextInput& input);

/// One dated tree for each row. `tree` is the one that MCMCtree was given, or wrote, since its columns number
/// the nodes in the order of that text.
TreeFile read_node_ages(TextInput& input, const NamedTree& tree);

}  // namespace genetide
