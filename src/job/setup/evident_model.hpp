// What options leave open about a model, from what the inputs plainly show or from the job that is resumed.
#pragma once

#include "job/setup/chosen_problem.hpp"

namespace genetide {

/// For options that name no model: dates, presence and CAFE's filter. Each is announced with its override.
/// `inputs` were read with the trees of `tree_file`.
void take_what_is_evident(ProblemOptions& options, Inputs& inputs, const std::string& tree_file);

/// The same from `options.resumed`, with its kinds of variation if they were not chosen.
void take_from_resumed_job(ProblemOptions& options, Inputs& inputs);

}  // namespace genetide
