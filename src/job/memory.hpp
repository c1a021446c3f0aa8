#pragma once

#include "likelihood/rows.hpp"
#include "posterior/parameters.hpp"

namespace genetide {

/// The least of the machine's memory and the limits of the process and of its control group. So many
/// processes share the machine and the group.
double available_memory(int processes = 1);

/// Throws InputError, saying what would fit, if so many runs need more than `available` on one of the ranks.
void check_memory(const Parameters& parameters, const Rows& rows, int runs, double available, int ranks = 1);

}  // namespace genetide
