// Matching the genomes of a table with their names in other files.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "input/tree.hpp"

namespace genetide {

constexpr int no_genome = -1;

/// For each name, its genome or no_genome. Exact matches come first; then, among those left and only where
/// it is unambiguous, the kind of apostrophe, case, blanks against underscores, endings such as .faa, and
/// punctuation are ignored.
std::vector<int> match_names(std::span<const std::string> names, std::span<const std::string> genomes);

/// The names left over on each side, each with its nearest on the other: lines for a message.
std::string describe_leftovers(std::span<const std::string> names, std::span<const std::string> genomes,
                               std::span<const int> matches, const std::string& source);

enum class ExtraLeaves { refuse, prune };
/// A genome that is left free becomes a leaf without a parent.
enum class MissingGenomes { refuse, leave_free };

/// The tree renumbered so that leaf i is genome i and bears its name; inner nodes follow, children before
/// parents. A node with one child is left out and its length added to the child's. Throws InputError, naming
/// `source`, if a genome is not in the tree.
NamedTree match_tree(const NamedTree& named, std::span<const std::string> genomes, const std::string& source,
                     ExtraLeaves extra = ExtraLeaves::refuse,
                     MissingGenomes missing = MissingGenomes::refuse);
/// The same for a tree in Newick that genetide has written.
NamedTree parse_matched_tree(std::string_view newick, std::span<const std::string> genomes,
                             const std::string& source);

}  // namespace genetide
