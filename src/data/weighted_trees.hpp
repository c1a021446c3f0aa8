// A sample of trees from elsewhere, such as the bootstrap or the posterior of a sequence alignment.
#pragma once

#include <numeric>
#include <vector>

#include "data/tree.hpp"

namespace genetide {

struct WeightedTrees {
    std::vector<Tree> trees;  ///< All different, and the most frequent first.
    std::vector<int> counts;

    [[nodiscard]] int total() const { return std::accumulate(counts.begin(), counts.end(), 0); }
};

}  // namespace genetide
