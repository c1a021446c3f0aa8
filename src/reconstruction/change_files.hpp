// The files of significant changes, their genes and their functions.
#pragma once

#include <filesystem>
#include <optional>

#include "ancestry/results.hpp"
#include "data/terms.hpp"

namespace genetide {

/// Unless the sources have files, gives them the terms and descriptions that were last written in the folder.
void recall_terms(const std::filesystem::path& folder, TermSources& sources);

/// Among the annotations, that which describes the families; their number if none does.
std::size_t description_column(const AncestryResults& results);

/// Also tests the terms, if there are any, and adds the enriched ones and the descriptions to the results.
void write_change_files(const std::filesystem::path& folder, const Table& table,
                        const std::optional<Terms>& terms, AncestryResults& results);

}  // namespace genetide
