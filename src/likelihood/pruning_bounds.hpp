#pragma once

#include <vector>

#include "core/team.hpp"
#include "likelihood/exact.hpp"

namespace genetide {

/// For each row, the smallest bound at which the surrogate's log-probability is within `tolerance` of that of
/// the exact kernel's last evaluation, which was at this tree and these coefficients. 0 if none is.
std::vector<int> pruning_bounds(const Rows& rows, const ExactKernel& exact, const Tree& tree,
                                const Coefficients& coefficients, double tolerance,
                                const Team& team = Team::alone());

}  // namespace genetide
