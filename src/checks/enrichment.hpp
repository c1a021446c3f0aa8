// Which functions are overrepresented among the families that changed significantly on a branch.
#pragma once

#include <vector>

#include "ancestry/results.hpp"
#include "data/terms.hpp"

namespace genetide {

/// Under the null hypothesis, the changed families are a random draw from the annotated ones of like size
/// (Birch's exact test), since large families are significant more often and have other functions. Returns
/// the terms that any changed family has, the surest first. The q-values are over all branches and terms, and
/// a term is listed if its own is at most `level`.
std::vector<Enrichment> test_enrichment(const Table& table, const std::vector<Term>& terms,
                                        const std::vector<SignificantChange>& changes, double level);

}  // namespace genetide
