// The options that several commands have.
#pragma once

#include "front/cli/options.hpp"
#include "genetide/options.hpp"
#include "job/setup/chosen_problem.hpp"
#include "job/setup/inputs.hpp"

namespace genetide::cli {

// The options of every command that takes COUNTS.

/// Adds the overrides of the table reader's guesses.
void add_table_options(CommandLine& line, TableOptions& options);
/// Adds those, COUNTS, and the options on which families and genomes count. Not --tree, whose meaning
/// differs. What is read will be announced.
void add_input_options(CommandLine& line, InputOptions& options);

// The options that choose a model, in every command that has one.

/// Set the defaults before adding the options.
void add_model_options(CommandLine& line, ModelOptions& options);

// The options that define a posterior, in run, fit and evidence.

void add_problem_options(CommandLine& line, ProblemOptions& options);

// A model with all its parameters given on the command line, as loglik, simulate and ancestors take it.

/// Adds the model's options too.
void add_given_rates(CommandLine& line, GivenRates& given);

void add_from_option(CommandLine& line, std::string& folder);
/// After parsing. Throws InputError unless there is either --tree, or --from and no model or rate.
void require_tree_or_from(const CommandLine& line);
/// Throws InputError for --tree, a model, a rate, and any option under the headings that start with
/// `headings`.
void refuse_what_the_folder_brings(const CommandLine& line, std::vector<std::string> headings = {});

}  // namespace genetide::cli
