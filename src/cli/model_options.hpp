// The options that choose a model, in every command that has one.
#pragma once

#include "cli/options.hpp"
#include "genetide/options.hpp"

namespace genetide::cli {

/// Set the defaults before adding the options.
void add_model_options(CommandLine& line, ModelOptions& options);

}  // namespace genetide::cli
