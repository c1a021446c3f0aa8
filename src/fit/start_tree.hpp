#pragma once

#include "core/random.hpp"
#include "likelihood/rows.hpp"
#include "posterior/topologies.hpp"

namespace genetide {

/// Resolves the polytomies of `outline` by neighbour joining on the shared genes of a random part of the
/// families, so that each stream gives another good tree. A genome that the outline lacks starts beside its
/// nearest. All lengths are positive.
Tree start_tree(const Rows& rows, const Tree& outline, bool rooted, Random& random);

}  // namespace genetide
