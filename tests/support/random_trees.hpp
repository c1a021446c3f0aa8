#pragma once

#include <string>
#include <vector>

#include "core/random.hpp"
#include "input/table.hpp"
#include "input/tree.hpp"

namespace genetide::test {

double log_uniform(Random& random, double lowest, double highest);

/// Rooted, with up to `most_children` at a node and log-uniform lengths.
Tree random_tree(Random& random, int leaves, int most_children, double shortest, double longest);

/// g1, g2, ...
std::vector<std::string> genome_names(int genomes);

Table table_of(const std::vector<std::vector<int>>& rows);

}  // namespace genetide::test
