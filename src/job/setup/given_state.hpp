// A model with all its parameters given.
#pragma once

#include <span>
#include <string>

#include "job/setup/chosen_model.hpp"

namespace genetide {

/// --root-mean, --root-shape and --group imply their part of the model.
Model given_model(const GivenRates& given, std::span<const std::string> genomes, Observation observation);

/// `tree` is matched with the genomes; `source` names its file. Throws InputError for a length or a value
/// that is missing, or that the model has no use for.
State given_state(const GivenRates& given, const Model& model, const NamedTree& tree,
                  const std::string& source);

}  // namespace genetide
