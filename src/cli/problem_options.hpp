// The options that define a posterior, in run, fit and evidence.
#pragma once

#include "cli/model_options.hpp"
#include "setup/chosen_problem.hpp"

namespace genetide::cli {

void add_problem_options(CommandLine& line, ProblemOptions& options);

}  // namespace genetide::cli
