// Tables that name the genome beside each gene or count, or within the gene's name, and not above a column.
#pragma once

#include "data/table_file.hpp"
#include "data/tables/forms.hpp"

namespace genetide {

constexpr std::string_view lacks_genomes =
    "lists each family's genes without their genomes. Name the genes genome|gene and give --form orthomcl or "
    "mmseqs, or add a column of genomes; of OrthoFinder's files, use Orthogroups.tsv";

/// A row for each gene, or for each pair of family and genome. Without a column of genomes, the genes are
/// named "genome|gene". Uses up the input.
TableFile read_long_table(TextInput& input, const Header& header, const TableForm& form,
                          const TableOptions& options);

/// Without a header, a line for each gene: its family, and "genome|gene".
TableFile read_pairs(TextInput& input, const TableOptions& options);
/// Without a header, a line for each family: "name: genome|gene genome|gene", or the genes alone.
TableFile read_groups(TextInput& input, const TableOptions& options);
/// Of a gene named "genome|gene"; else empty.
std::string_view genome_of_gene(std::string_view gene);

}  // namespace genetide
