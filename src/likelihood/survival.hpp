// The part of the recursion over surviving genes that does not depend on the counts.
// A gene survives if it has a descendant in a genome whose count is known.
#pragma once

#include "model/process/coefficients.hpp"

namespace genetide {

/// The chances of one gene. Both are carried, since either can be close to 0.
struct Survival {
    double survives = 1;
    double dies = 0;
};

inline Survival survival_of_leaf(bool missing) { return missing ? Survival{0, 1} : Survival{1, 0}; }

/// At the top of a branch that is already thinned to the genes that survive below it.
inline Survival survival_above(const Branch& thinned_branch) {
    return {thinned_branch.not_p, thinned_branch.p};
}

/// Two lineages from one node.
struct Junction {
    Junction(Survival first, Survival second)
        : both{first.survives + first.dies * second.survives, first.dies * second.dies} {
        if (both.survives == 0) return;
        in_first = first.survives / both.survives;
        only_in_second = first.dies * second.survives / both.survives;
    }

    Survival both;
    double in_first = 1;  ///< Given that the gene survives.
    double only_in_second = 0;
};

}  // namespace genetide
