// Ranks on different kinds of processor. The members of a team repeat each other's arithmetic and must come
// to the same bits, or one accepts a move that another rejects and their messages no longer match.
#pragma once

#include "core/ranks.hpp"

namespace genetide {

/// On every rank: makes all use the same vector instructions, and the same blocks in products of matrices.
/// Returns per rank a hash of what may still differ: the program and the system's mathematical functions.
std::vector<double> agree_on_arithmetic(const Ranks& world);

}  // namespace genetide
