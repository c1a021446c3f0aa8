// Tables that name the genome beside each gene or count, and not above a column.
#pragma once

#include "data/table_file.hpp"
#include "data/tables/forms.hpp"

namespace genetide {

/// A row for each gene, or for each pair of family and genome. Uses up the input.
TableFile read_long_table(TextInput& input, const Header& header, const TableForm& form);

/// A line for each family, without a header: "name: genome|gene genome|gene", or the genes alone.
TableFile read_groups(TextInput& input);
/// Of a gene named "genome|gene"; else empty.
std::string_view genome_of_gene(std::string_view gene);

}  // namespace genetide
