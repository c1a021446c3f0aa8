// The readers of the three shapes of table: wide ones, long ones and character matrices.
#pragma once

#include <optional>

#include "input/table_file.hpp"
#include "input/tables/forms.hpp"

namespace genetide {

// Tables with a column for each genome, or for each family.

/// What each column is for, as far as the header and the first rows tell.
struct Layout {
    std::optional<std::size_t> name_column;  ///< None: the rows are numbered.
    std::vector<std::size_t> annotation_columns;
    std::vector<std::size_t> count_columns;  ///< Among these, totals are found once all rows are read.
    std::vector<std::string> count_names;
    std::string gene_separators;  ///< Between the names in a cell. Empty: the cells hold counts.
};

/// Adds to `notes` what it assumed and left out.
Layout lay_out(const Header& header, const TableForm& form, const TableOptions& options,
               const TextInput& input, std::vector<std::string>& notes);

/// Uses up the input.
TableFile read_wide_table(TextInput& input, const Header& header, const TableForm& form,
                          const TableOptions& options);

// The next two take the table as it was written: its `families` are the rows, and its `genomes` the columns.

/// Throws InputError if nothing tells.
bool rows_are_genomes(const Table& written, const std::string& corner, const TableOptions& options,
                      const TextInput& input);
/// Removes the rows and columns of totals and other statistics, and says so in `notes`.
void remove_totals(Table& written, const TableOptions& options, std::vector<std::string>& notes);
/// Whether the name is like n_genes, NumSpecies, size or max.
bool hints_at_total(const std::string& name);

// Tables that name the genome beside each gene or count, or within the gene's name, and not above a column.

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

// Character matrices: a row for each genome, and one sign for each family.

TableFile read_fasta_matrix(TextInput& input, const TableOptions& options);

/// Whether the file is NEXUS with a `data` or `characters` block.
bool holds_nexus_matrix(TextInput& input);
TableFile read_nexus_matrix(TextInput& input, const TableOptions& options);

}  // namespace genetide
