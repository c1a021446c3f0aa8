// The changes of one family that are probable enough to be listed.
#pragma once

#include <span>
#include <vector>

#include "history/ancestry/family_averages.hpp"

namespace genetide {

enum class ChangePlace : char {
    branch,  ///< That above the node.
    path,    ///< Somewhere between `from` and the node.
    clade,   ///< The same, or once or more below the node.
};

struct SureChange {
    int node = no_node;
    int from = no_node;
    int kind = 0;  ///< Among change_kinds.
    double probability = 0;
    ChangePlace place = ChangePlace::branch;
};

/// On a dense tree a gain may be sure and its branch not. With `regions`, a gain or a loss is also listed for
/// the shortest path along which the probability of presence changes by `least`; the change is at least that
/// probable. Paths that overlap make one clade. `order` has parents before children.
std::vector<SureChange> sure_changes(const Tree& tree, std::span<const int> order,
                                     std::span<const NodeAverages> nodes, double least, bool regions);

const char* place_name(ChangePlace place);

/// As it is printed, so that the listing rule agrees with changes.tsv.
double printed_probability(const NodeAverages& at, int which);

}  // namespace genetide
