// The files of significant changes, their genes and their functions.
#pragma once

#include <filesystem>
#include <optional>

#include "history/ancestry/results.hpp"
#include "history/checks/significance.hpp"

namespace genetide {

/// Unless the sources have files, gives them the terms and descriptions that were last written in the folder.
void recall_terms(const std::filesystem::path& folder, TermSources& sources);

/// What the sets of families in a table of enrichment are called.
struct EnrichmentWords {
    std::string set_column;
    std::string direction_column;
    std::string up;
    std::string down;
    std::vector<std::string> sets;
};

/// Returns the tests that are significant.
std::vector<Enrichment> write_enrichment(const std::filesystem::path& path, const EnrichmentWords& words,
                                         std::vector<Enrichment> tests, double fdr);

/// Also tests the terms, if there are any, and adds the enriched ones and the descriptions to the results.
void write_change_files(const std::filesystem::path& folder, const Table& table,
                        const std::optional<Terms>& terms, AncestryResults& results);

}  // namespace genetide
