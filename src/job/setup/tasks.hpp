// The work of `fit`, `loglik` and `simulate`, for both the library and the program.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "genetide/options.hpp"
#include "job/setup/chosen_problem.hpp"
#include "job/setup/inputs.hpp"
#include "job/store/fit_files.hpp"
#include "job/store/stored_job.hpp"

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

struct LogLikelihoods {
    std::vector<double> totals;      ///< Per given tree, or one for a job.
    std::vector<double> per_family;  ///< Of the mean likelihood over the trees or the samples.
    int samples = 1;
};

/// `trees` are matched with the table, and `source` names their file.
LogLikelihoods likelihoods_at_rates(const Inputs& inputs, const GivenRates& given,
                                    std::span<const NamedTree> trees, const std::string& source);

/// `table` is from load_inputs_for_job. Averages over at most `samples` of a run, and tells how many.
LogLikelihoods likelihoods_from_job(const Table& table, const RunFolder& folder, const StoredJob& job,
                                    std::optional<int> samples, const InputOptions& options);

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
