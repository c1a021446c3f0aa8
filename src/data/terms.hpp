// The functions of families, such as GO terms.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "data/table.hpp"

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

}  // namespace genetide
