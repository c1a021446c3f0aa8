// The work of `fit`.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "setup/chosen_problem.hpp"
#include "store/fit_files.hpp"

namespace genetide {

struct FitArguments {
    ProblemOptions problem;
    std::string out;
    std::vector<std::string> by;
    int replicates = 0;
    bool clusters = false;
    bool skips_errors = false;
    bool resume = false;
    bool force = false;
    std::string command;
    std::optional<Clock::time_point> deadline;
    std::function<void()> on_start = [] {};  ///< Called when the inputs are read and the folder is claimed.
    std::function<bool()> is_interrupted = [] { return false; };
};

/// Writes the files, and tells its progress as the inputs are told. `loaded` is as in load_problem.
FitResults fit_task(const FitArguments& arguments, std::optional<Inputs> loaded = {});

}  // namespace genetide
