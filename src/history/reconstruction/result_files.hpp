#pragma once

#include <filesystem>

#include "history/ancestry/results.hpp"

namespace genetide {

/// Writes nodes.tsv, branches.tsv, families.tsv, predictive_checks.tsv, ancestors.nwk and ancestors.tree.
void write_result_files(const std::filesystem::path& folder, const AncestryResults& results);

}  // namespace genetide
