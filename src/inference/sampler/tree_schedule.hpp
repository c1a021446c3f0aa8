// The order in which the runs of a job visit the trees of a sample.
//
// The visits come in passes. A pass takes evenly spaced trees from the sample, and deals them out to the runs
// in a random order. Up to 1000 trees it takes them all, so that each has exactly its weight.
#pragma once

#include <cstdint>

#include "input/tree.hpp"

namespace genetide {

/// Two samples on one tree tell the tree's part of the variance from the rest.
constexpr int samples_per_visit = 2;

struct TreeSchedule {
    std::uint64_t seed = 0;
    int run = 0;
    int runs = 1;

    /// Of one run.
    [[nodiscard]] int samples_per_pass(const WeightedTrees& sample) const;
    /// The tree of one of the run's samples, which count from 0.
    [[nodiscard]] int tree_of(const WeightedTrees& sample, std::int64_t row) const;

    template <class Archive>
    void serialize(Archive& archive) {
        archive("seed", seed, "run", run, "runs", runs);
    }
};

}  // namespace genetide
