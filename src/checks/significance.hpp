// Which families changed more than the fitted process expects, and on which branches.
#pragma once

#include <span>
#include <vector>

#include "ancestry/results.hpp"
#include "ancestry/sample_plan.hpp"
#include "core/cancelled.hpp"
#include "data/table.hpp"

namespace genetide {

/// A burst on one branch makes its neighbours improbable too. So each family's branches are taken one by one:
/// the best scoring is tested, and if it is significant the others are scored again with its jump taken for
/// granted. `simulated` holds families from the posterior, whose best scores give the p-values; without any,
/// Markov's inequality does. Sets the results' changes, and the histories of their families.
void find_significant_changes(const Model& model, const Table& table, const Table& simulated,
                              const SamplePlan& plan, const StopSignal& stop, AncestryResults& results);

/// By Benjamini and Hochberg, among `tests` of which the others have higher p-values.
std::vector<double> q_values(std::span<const double> p_values, double tests);

}  // namespace genetide
