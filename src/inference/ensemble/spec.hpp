// Everything that decides a job's samples, besides its table.
#pragma once

#include <cstdint>
#include <optional>

#include "inference/posterior/problem.hpp"

namespace genetide {

struct JobSpec {
    Problem problem;
    std::optional<Tree> start_tree;
    bool prior_only = false;
    std::uint64_t seed = 0;
    int runs = 2;
    double search_effort = 1;
};

}  // namespace genetide
