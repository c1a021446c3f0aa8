#pragma once

#include <optional>
#include <string>

#include "genetide/genetide.hpp"
#include "job/setup/chosen_problem.hpp"

namespace genetide {

struct Dataset::Content {
    InputOptions options;
    std::string tree_file;
    Inputs inputs;
    std::filesystem::path from;
    StoredJob job;  ///< Of that folder, if there is one.
};

/// The check that the command line's parser makes for the program. Throws InputError.
void require_in_range(const char* option, std::optional<double> value, double lowest, double highest = 1e300);
/// Likewise for all given rates.
void require_in_range(const GivenRates& rates);

/// Checks these options, and sets them.
void set_filter(InputOptions& options, std::optional<int> min_genes, std::optional<int> min_genomes,
                const std::map<std::string, double>& shares);

/// Checks and takes what RunSettings and FitSettings have in common.
template <class Settings>
ProblemOptions problem_of(const Dataset::Content& data, const Settings& settings) {
    require_in_range("--max-time", settings.max_seconds, 0, 1e9);
    require_in_range("--threads", settings.threads, 0, 4096);
    ProblemOptions problem;
    problem.input = data.options;
    problem.model = settings.model;
    problem.priors = settings.priors;
    (settings.free_topology ? problem.start_tree : problem.tree) = data.tree_file;
    problem.seed = settings.seed;
    problem.threads = settings.threads;
    return problem;
}

}  // namespace genetide
