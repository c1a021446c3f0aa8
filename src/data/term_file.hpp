// A file of functions from any program, as lines that each name a gene or a family and its terms.
#pragma once

#include <functional>

#include "data/terms.hpp"
#include "data/text_input.hpp"

namespace genetide {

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
