// A model with all its parameters given on the command line, as loglik, simulate and ancestors take it.
#pragma once

#include "cli/model_options.hpp"

namespace genetide::cli {

/// Adds the model's options too.
void add_given_rates(CommandLine& line, GivenRates& given);

void add_from_option(CommandLine& line, std::string& folder);
/// After parsing. Throws InputError unless there is either --tree, or --from and no model or rate.
void require_tree_or_from(const CommandLine& line);
/// Throws InputError for --tree, a model, a rate, and any option under the headings that start with
/// `headings`.
void refuse_what_the_folder_brings(const CommandLine& line, std::vector<std::string> headings = {});

}  // namespace genetide::cli
