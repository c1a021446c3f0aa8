// Character matrices: a row for each genome, and one sign for each family.
#pragma once

#include "data/table_file.hpp"

namespace genetide {

TableFile read_fasta_matrix(TextInput& input, const TableOptions& options);

/// Whether the file is NEXUS with a `data` or `characters` block.
bool holds_nexus_matrix(TextInput& input);
TableFile read_nexus_matrix(TextInput& input, const TableOptions& options);

}  // namespace genetide
