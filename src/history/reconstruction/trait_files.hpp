// The tests of all traits, and their files.
#pragma once

#include <filesystem>
#include <optional>

#include "core/parallel.hpp"
#include "history/ancestry/results.hpp"
#include "input/terms.hpp"
#include "input/traits.hpp"

namespace genetide {

/// The traits that were tested, in a form that read_traits reads.
constexpr const char* traits_file = "trait_values.tsv";

struct TraitOptions {
    std::uint64_t seed = 1;
    bool is_dated = false;
    StopSignal stop;
};

/// Also adds the findings to the results, which must have their totals.
void write_trait_files(const std::filesystem::path& folder, const Table& table, const Traits& traits,
                       const std::optional<Terms>& terms, const TraitOptions& options,
                       AncestryResults& results);

}  // namespace genetide
