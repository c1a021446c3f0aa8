// The work of `simulate`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "genetide/options.hpp"
#include "setup/inputs.hpp"

namespace genetide {

struct SimulateOptions {
    InputOptions input;
    GivenRates given;
    std::string tree;
    std::string from;           ///< The folder of a run or a fit, in place of the three above.
    std::optional<int> sample;  ///< Of that run, from 1. By default the seed picks one.
    int families = 0;
    std::optional<std::uint64_t> seed;
    std::string histories;
    bool force = false;
};

/// Sets the seed, and with `from` the sample, if they were not given, and tells them.
Table simulate_task(SimulateOptions& options);

}  // namespace genetide
