// Files of trees: Newick, NEXUS, or a program's log. Gzipped or not; "-" is standard input.
#pragma once

#include <string>
#include <vector>

#include "input/newick.hpp"
#include "input/text_input.hpp"
#include "input/tree_scanner.hpp"

namespace genetide {

struct TreeFile {
    std::vector<NamedTree> trees;  ///< At least one. Their leaves have distinct names.
    std::string form;
};

TreeFile read_trees(TextInput& input, NewickReading reading = {});
std::vector<NamedTree> read_trees(const std::string& path, NewickReading reading = {});

/// A phrase that says what was read.
std::string describe_trees(const std::string& name, const TreeFile& file);

/// Whether the file starts as a file of trees does, and not as a table. A NEXUS file may hold both.
bool holds_trees(TextInput& input, bool even_beside_matrix = false);

// MCMCtree's sample, mcmc.txt, which holds no trees but the ages of one tree's nodes.

bool holds_node_ages(TextInput& input);

/// One dated tree for each row. `tree` is the one that MCMCtree was given, or wrote, since its columns number
/// the nodes in the order of that text.
TreeFile read_node_ages(TextInput& input, const NamedTree& tree);

/// The trees of all `trees` blocks from the scanner's position on, their leaves translated to names.
std::vector<NamedTree> parse_nexus(TreeScanner& scanner, NewickReading reading);

}  // namespace genetide
