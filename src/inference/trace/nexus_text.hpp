// The NEXUS form that tree traces and summary trees share.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "input/tree.hpp"

namespace genetide {

constexpr std::string_view nexus_end = "End;\n";

/// The comment that gives the format of a tree file starts so. A file without it has format 1.
constexpr std::string_view nexus_format_words = "genetide tree format ";

/// In format 1 a node of a tree sample has any number of children, in format 2 always two.
constexpr int tree_trace_format = 2;

/// Ends a node that is only there to resolve a polytomy. A real branch without length ends in `:0`.
constexpr std::string_view added_node_end = "):0.0";

/// Everything before the first tree: the comments, the taxa block, and a Translate table in which genome i
/// is i + 1. Brackets and apostrophes, which break common readers even within quotes, become look-alikes.
std::string nexus_head(const std::vector<std::string>& comments, const std::vector<std::string>& genomes);

/// "1", "2", and so on.
std::vector<std::string> genome_numbers(int genomes);

/// An unrooted tree as files hold it. TreeAnnotator takes every tree for rooted, and counts splits rightly
/// only if all hang from the same genome's neighbour. That genome is the root's first child.
Tree hung_from_first_genome(const Tree& tree);

/// Appends the `key=value` pairs of a node, separated by commas, or nothing.
using NodeNotes = std::function<void(int node, std::string& text)>;

/// TreeAnnotator of BEAST X reads two children of a node and passes over the rest.
enum class Polytomies { kept, resolved };

/// `[&R] (...);` or `[&U] (...);` with numbers for the genomes and no length on the root. A polytomy is
/// resolved into its first child and an added node that holds the others.
std::string nexus_tree(const Tree& tree, bool rooted, const NodeNotes& notes,
                       Polytomies polytomies = Polytomies::kept);

/// The lines of the comments, none of them empty.
std::vector<std::string> comment_lines(const std::vector<std::string>& comments);

}  // namespace genetide
