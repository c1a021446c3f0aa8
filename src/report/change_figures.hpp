// The rooted tree with what happened on its branches.
#pragma once

#include "report/sections.hpp"

namespace genetide::report {

/// The families that grew and shrank on each branch, all and significant.
Svg expansions_figure(const Results& results);
/// A panel for each rate, or where branches share their rates for each direction of change.
Svg rates_figure(const Results& results);
/// With an empty text at each node, for the page's script.
Svg family_figure(const Results& results);

/// Whether branches have factors on any rate.
bool has_branch_rates(const AncestryResults& ancestry);

}  // namespace genetide::report
