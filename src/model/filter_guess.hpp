// The filter that a table was made with, as the sizes of its families suggest.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "data/table.hpp"

namespace genetide {

struct FilterGuess {
    int min_genes = 1;
    int min_genomes = 0;                ///< 2 only if that is guessed.
    std::vector<std::string> notes;     ///< Phrases that give the guess and its reason.
    std::vector<std::string> warnings;  ///< Lines, where the evidence is unclear.
};

/// For the table with all its genomes. `min_genomes` is the option of that name. The minimum is the smallest
/// total unless there is strong evidence that the families below a higher one are strays.
FilterGuess guess_filter(const Table& table, std::optional<int> min_genomes);

}  // namespace genetide
