// What is known of the genomes' ways of life.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace genetide {

struct Trait {
    std::string name;
    std::vector<std::string> cells;   ///< Per genome, as written; empty where it is unknown.
    std::vector<std::string> states;  ///< In rising order. None if the trait is a number.
    std::vector<double> values;  ///< Per genome, the number or the place among the states; NaN if unknown.
};

struct Traits {
    std::vector<Trait> traits;
    std::vector<std::string> notes;  ///< What was read and what was skipped, in sentences.
};

/// Reads a table of genomes by traits. A trait that cannot be tested is skipped with a note. Throws
/// InputError if none is left.
Traits read_traits(const std::string& file, std::span<const std::string> genomes);

}  // namespace genetide
