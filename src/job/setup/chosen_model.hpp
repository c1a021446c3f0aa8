// The model that options ask for.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "genetide/options.hpp"
#include "model/process/model.hpp"

namespace genetide {

/// Where else than among the genomes the name of a clade is looked for.
struct CladeSources {
    const NamedTree* tree = nullptr;  ///< For its labels. Matched with the table.
    std::string traits;               ///< A file.
};

/// Throws InputError for a combination without meaning.
Model make_model(const ModelOptions& options, std::span<const std::string> genomes, Observation observation,
                 const CladeSources& sources = {});

/// The parts of an option's value between commas.
std::vector<std::string> comma_separated(const std::string& text);

}  // namespace genetide
