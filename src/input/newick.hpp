// One tree in Newick, read and written.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "input/tree.hpp"

namespace genetide {

struct NewickReading {
    bool annotations = true;       ///< Fills NamedTree::annotations.
    bool written_lengths = false;  ///< Fills NamedTree::written_lengths.
};

/// Leaves are numbered in the order of the text, then inner nodes, children before parents. Underscores stay
/// as they are. `source` names the text in errors.
NamedTree parse_newick(std::string_view text, const std::string& source = "tree", NewickReading reading = {});

class TreeScanner;
/// Reads the tree at the scanner's position, and moves past its semicolon.
NamedTree parse_newick(TreeScanner& scanner, NewickReading reading);

struct NewickStyle {
    /// Significant digits of lengths. 0: as many as it takes to read back the same number.
    int digits = 0;
    /// Lengths that are NaN, and the root's, are always left out.
    bool lengths = true;
    /// What follows a node's label, such as "[&posterior=1]", brackets included.
    std::function<std::string(int node)> comment{};
    /// If not empty, per node, the text to write for its length.
    std::span<const std::string> written_lengths{};
};

/// One line that ends in a semicolon. `labels` holds the leaves' names, or a label for every node.
std::string to_newick(const Tree& tree, std::span<const std::string> labels, const NewickStyle& style = {});

/// The name, in quotes if Newick or NEXUS needs them. Underscores alone do not cause quotes.
std::string newick_name(std::string_view name);
/// With commas between them. A name with a comma or an apostrophe is quoted as in Newick.
std::string name_list(std::vector<std::string> names);

/// Whether an inner label is a support, such as 95 or 99.7/100.
bool is_support(std::string_view label);
/// Cuts ASTRAL's inner labels down to their support, and so those of several numbers whose last is no
/// support. For the latter, returns a phrase for the user.
std::string keep_supports(NamedTree& named);
/// The name in an inner label: none in a support, and what follows the support in GTDB's "100.0:o__Name".
std::string inner_name(std::string_view label);

}  // namespace genetide
