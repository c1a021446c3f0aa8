// Tables with a column for each genome, or for each family.
#pragma once

#include "data/tables/forms.hpp"

namespace genetide {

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

}  // namespace genetide
