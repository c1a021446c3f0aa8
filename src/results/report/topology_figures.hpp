#pragma once

#include <optional>

#include "results/report/svg.hpp"
#include "results/summary/summary.hpp"

namespace genetide::report {

/// The most frequent topologies side by side. Nothing if they differ in too many places to draw.
std::optional<Svg> rival_trees_figure(const Summary& summary);

/// Large groups are told by how they differ, since their first few names would be the same.
std::string rival_in_words(const std::vector<int>& group, const std::vector<int>& rival,
                           const Summary& summary);

}  // namespace genetide::report
