// The rooted tree with what happened on its branches.
#pragma once

#include "results/report/sections.hpp"

namespace genetide::report {

/// The families that grew and shrank on each branch, all and significant.
Svg expansions_figure(const Results& results);
/// The genes of each genome and ancestor, and the families gained and lost on the way there.
Svg ancestors_figure(const Results& results);
/// A panel for each rate, or where branches share their rates for each direction of change.
Svg rates_figure(const Results& results);
/// Throws InputError if there is no family of that name.
Svg family_figure(const Results& results, const std::string& name);

/// Whether branches have factors on any rate.
bool has_branch_rates(const AncestryResults& ancestry);

}  // namespace genetide::report
