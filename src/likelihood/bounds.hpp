// The one rule by which the surrogates truncate. Their probability of a row, divided by the exact one, is
// the posterior probability of the histories that they keep. So the exact kernel measures what a bound
// loses.
#pragma once

#include <span>
#include <vector>

#include "core/parallel.hpp"
#include "core/team.hpp"
#include "likelihood/exact.hpp"
#include "likelihood/survivor_step.hpp"

namespace genetide {

/// Class by class for each row, the smallest bound at which the class loses less than half of `tolerance` of
/// the row's probability; less for a row that several families share. That is 0 for a class with so little
/// weight in the row, but never for its most probable class. A row that no bound suits has 0 in all classes.
/// The exact kernel's last evaluation must have been at this tree and these coefficients. `start` may hold
/// earlier bounds of the same kind, to search upwards from. That is quicker, and a class that is needed keeps
/// its own.
std::vector<int> class_bounds(const Rows& rows, const ExactKernel& exact, const Tree& tree,
                              const Coefficients& coefficients, double tolerance,
                              const Team& team = Team::alone(), const StopSignal& stop = {},
                              std::span<const int> start = {});

/// The same for the survivor kernel, which has one bound per row for all classes.
std::vector<int> survivor_bounds(const Rows& rows, const ExactKernel& exact, const Tree& tree,
                                 const Coefficients& coefficients, double tolerance,
                                 const Team& team = Team::alone(), const StopSignal& stop = {});

/// Per row, single precision if that gains anything with so many classes, and gives its probability at this
/// tree and these coefficients as full precision does.
std::vector<Precision> survivor_precisions(const Rows& rows, std::span<const int> bounds, const Tree& tree,
                                           const Coefficients& coefficients, const Team& team = Team::alone(),
                                           const StopSignal& stop = {});

}  // namespace genetide
