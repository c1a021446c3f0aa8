// Convergence by clade: the corners of the summary tree on which the runs disagree.
#pragma once

#include <vector>

#include "results/summary/summary.hpp"

namespace genetide {

/// Runs agree on a split if its frequencies are this close, and not in conflict.
constexpr double settled_difference = 0.2;

/// Marks each branch of the summary tree on which the runs disagree, or that such a split contradicts, and
/// lists the connected regions of those. A job that has converged, or has a single run, has none.
void find_unsettled_regions(Summary& summary);

/// Lists the regions of probable branches that some run's own search did not find.
void find_unconfirmed_regions(Summary& summary);

/// The genomes, those whose place varies most among the trees first. A genome that wanders changes its
/// distance to all others, while each of those changes its distance only to the wanderer.
std::vector<GenomeInstability> genome_instabilities(const std::vector<const Tree*>& trees);

}  // namespace genetide
