// Inputs that are read without fault, but are probably not what the analysis needs.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "data/table.hpp"
#include "data/tree.hpp"
#include "model/model.hpp"

namespace genetide {

/// Warnings for a tree that is given as dated, but has no root or has tips of different ages that
/// neither a dating program nor the years in their names account for.
std::vector<std::string> dated_tree_warnings(const NamedTree& named, const std::string& file);

/// A warning if the table is too small to estimate the model from.
std::vector<std::string> table_size_warnings(const Table& table, bool estimates_lengths);

/// Options that the table seems to need, and parts of the model that it cannot tell apart.
std::vector<std::string> model_advice(const Model& model, const Table& table,
                                      const std::optional<Tree>& tree);

/// For a tree whose lengths are fixed. Throws InputError, naming them, if two genomes at distance 0 differ.
void require_distance_between_genomes(const Tree& tree, const Table& table, const Observation& observation,
                                      const std::string& file);

}  // namespace genetide
