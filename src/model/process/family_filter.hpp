// Which of a table's families are analysed, and which could not have been in it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/table.hpp"
#include "model/process/model.hpp"

namespace genetide {

/// The filter that a table was made with, as the sizes of its families suggest.
struct FilterGuess {
    int min_genes = 1;
    int min_genomes = 0;                ///< 2 only if that is guessed.
    std::vector<std::string> notes;     ///< Phrases that give the guess and its reason.
    std::vector<std::string> warnings;  ///< Lines, where the evidence is unclear.
};

/// For the table with all its genomes. `min_genomes` is the option of that name. The minimum is the smallest
/// total unless there is strong evidence that the families below a higher one are strays.
FilterGuess guess_filter(const Table& table, std::optional<int> min_genomes);

/// As the options of the same names. What is not given is taken from the table.
struct FamilyFilter {
    std::optional<int> min_genes;
    std::optional<int> min_genomes;
    std::optional<int> max_genes;
    std::vector<int> one_side{};  ///< As in Observation.
};

struct FamilySelection {
    std::vector<int> families;  ///< Those that pass the filter.
    Observation observation;    ///< The matching correction.
    bool has_strays = false;    ///< Whether the guess has excluded any family that the options allow.
};

/// `guess` stands in unless --min-genes is given, and may be that of a table with more genomes. Adds to
/// `notes` a phrase for each assumption. `source` names the table in errors.
FamilySelection filter_families(const Table& table, const FamilyFilter& filter, const FilterGuess& guess,
                                const std::string& source, std::vector<std::string>& notes);

}  // namespace genetide
