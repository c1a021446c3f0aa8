// The functions of families, such as GO terms.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "input/table.hpp"
#include "input/text_input.hpp"

namespace genetide {

struct Term {
    std::string name;
    std::string description{};
    std::vector<int> families{};  ///< Sorted.
    std::vector<std::string> parents{};
    bool is_retired = false;  ///< Obsolete, or another name of its parent. No family gets such a term.
};

struct Terms {
    std::vector<Term> terms;                ///< By name.
    std::vector<std::string> descriptions;  ///< Per family; empty where its genes have none.
    std::string note;                       ///< What was read, in sentences.
};

struct TermSources {
    std::vector<std::string> files;  ///< Each is FILE, or GENOME=FILE.
    std::string ontology{};          ///< An OBO file.

    [[nodiscard]] bool empty() const { return files.empty() && ontology.empty(); }
    /// Those files and the `others`.
    [[nodiscard]] std::vector<std::string> paths(std::vector<std::string> others = {}) const;
};

/// A family has the terms of at least half of its genes in the files, and their commonest description.
Terms read_terms(const TermSources& sources, const Table& table);
/// The terms of an OBO file by their ids, with their parents by is_a and part_of.
std::map<std::string, Term> read_ontology(const std::string& file);

// A file of functions from any program, as lines that each name a gene or a family and its terms.

struct TermLine {
    std::string name;
    bool is_of_family = false;  ///< By the column's heading.
    std::vector<Term> terms{};
    std::string description{};
};

using IsKnown = std::function<bool(const std::string& name)>;
/// Shows each line below the header. Those whose name is not known come without terms.
void read_term_lines(TextInput& input, const IsKnown& is_known,
                     const std::function<void(const TermLine&)>& visitor);

std::vector<std::string> parts_between(std::string_view cell, std::string_view separators);
/// What precedes the number of an accession, such as "GO:". Empty for a term of no known form.
std::string kind_of_term(const std::string& term);
bool holds_cog_categories(const Annotation& column);
/// The parts of a list of identifiers, such as GO:1,GO:2, or of COG categories. Any other text is one part.
std::vector<std::string> split_identifiers(std::string_view cell, bool are_categories);

}  // namespace genetide
