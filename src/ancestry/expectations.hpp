// The expectations of families' histories as they are summed and named.
#pragma once

#include <array>

#include "likelihood/expectations.hpp"

namespace genetide {

/// The mean square of one of the summed quantities. All but the genes are 0 or 1, or are taken for that.
inline double mean_square(const Expectations& values, int which) {
    return values[which == quantity::genes ? quantity::squared_genes : which];
}

struct ChangeKind {
    int quantity;
    const char* name;
    const char* plural;
};

constexpr std::array<ChangeKind, 4> change_kinds{{{quantity::gain, "gain", "gains"},
                                                  {quantity::loss, "loss", "losses"},
                                                  {quantity::expansion, "expansion", "expansions"},
                                                  {quantity::contraction, "contraction", "contractions"}}};

}  // namespace genetide
