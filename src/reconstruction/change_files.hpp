// The files of significant changes, their genes and their functions.
#pragma once

#include <filesystem>
#include <optional>

#include "ancestry/results.hpp"
#include "data/terms.hpp"

namespace genetide {

/// The terms as they were read, from which a later reconstruction takes them.
constexpr const char* family_terms_file = "family_terms.tsv";

/// Also tests the terms, if there are any, and adds the enriched ones to the results.
void write_change_files(const std::filesystem::path& folder, const Table& table,
                        const std::optional<Terms>& terms, AncestryResults& results);

}  // namespace genetide
