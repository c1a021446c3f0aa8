// Genes that arise and die one by one leave fewer even counts than odd ones. A genome whose proteins were
// listed twice has hardly any odd ones.
#pragma once

#include <optional>
#include <string>

#include "input/table.hpp"
#include "model/process/model.hpp"

namespace genetide {

/// Names such genomes, unless the model counts no copies or has genome duplications.
std::optional<std::string> doubled_genomes_note(const Model& model, const Table& table);

}  // namespace genetide
