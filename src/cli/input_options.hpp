// The options of every command that takes COUNTS.
#pragma once

#include "cli/options.hpp"
#include "setup/inputs.hpp"

namespace genetide::cli {

/// Adds the overrides of the table reader's guesses.
void add_table_options(CommandLine& line, TableOptions& options);
/// Adds those, COUNTS, and the options on which families and genomes count. Not --tree, whose meaning
/// differs. What is read will be announced.
void add_input_options(CommandLine& line, InputOptions& options);

}  // namespace genetide::cli
