// Which functions are overrepresented among the families that changed significantly on a branch.
#pragma once

#include <vector>

#include "ancestry/results.hpp"
#include "data/terms.hpp"

namespace genetide {

/// Large families are significant more often, and have other functions. So families are put in strata of like
/// size, and under the null hypothesis the changed ones are a random draw from each (Birch's exact test).
/// Returns the terms that any changed family has, the surest first. The q-values are over all branches and
/// terms.
std::vector<Enrichment> test_enrichment(const Table& table, const std::vector<Term>& terms,
                                        const std::vector<SignificantChange>& changes);

}  // namespace genetide
