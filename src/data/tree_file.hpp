// Files of trees: Newick, NEXUS, or a program's log. Gzipped or not; "-" is standard input.
#pragma once

#include <string>
#include <vector>

#include "data/newick.hpp"
#include "data/text_input.hpp"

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

}  // namespace genetide
