// The functions of families, such as GO terms.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "data/table.hpp"

namespace genetide {

struct Term {
    std::string name;
    std::string description;
    std::vector<int> families;  ///< Sorted.
};

struct Terms {
    std::vector<Term> terms;  ///< By name.
    std::string note;         ///< What was read, in a sentence.
};

/// Of the table's families, from a list of families or of genes with their terms, or from the output of
/// eggNOG-mapper or InterProScan. A family has the terms of at least half of its genes that the file has.
/// Throws InputError if the file names nothing of the table.
Terms read_terms(const std::string& file, const Table& table);

/// The parts of a list of identifiers, such as GO:1,GO:2. Any other text is one part.
std::vector<std::string> split_identifiers(std::string_view cell);

}  // namespace genetide
