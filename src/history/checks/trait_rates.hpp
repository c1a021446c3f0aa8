// Do lineages with a trait duplicate, lose or gain genes faster?
//
// The branch is the unit of replication. The logarithm of its rate, which is its changes over its length, is
// regressed on the trait's expected value along it. That expectation allows for the doubt in the trait's
// history (regression calibration; Carroll et al. 2006). Leaves gain faster than inner branches, and long
// branches hide some of their changes, so both are covariates. Neighbouring branches are alike, so the t
// statistic is compared with those of the simulated traits.
#pragma once

#include <vector>

#include "history/ancestry/results.hpp"
#include "history/checks/trait_null.hpp"

namespace genetide {

/// `at_nodes` has the trait's expected values in its first row, and those of simulated traits in the others.
/// Without dates, lengths are in losses, so loss has no rate. Nor has a change that never happens.
std::vector<TraitRate> rates_by_trait(const AncestryResults& results, const Eigen::MatrixXf& at_nodes,
                                      bool is_dated);

}  // namespace genetide
