// Convergence by clade: the corners of the summary tree on which the runs disagree.
#pragma once

#include "summary/summary.hpp"

namespace genetide {

/// Runs agree on a split if its frequencies are this close, and not in conflict.
constexpr double settled_difference = 0.2;

/// Marks each branch of the summary tree on which the runs disagree, or that such a split contradicts, and
/// lists the connected regions of those. A job that has converged, or has a single run, has none.
void find_unsettled_regions(Summary& summary);

/// Lists the regions of probable branches that some run's own search did not find.
void find_unconfirmed_regions(Summary& summary);

}  // namespace genetide
