#pragma once

#include <vector>

#include "front/cli/options.hpp"

namespace genetide::cli {

Command run_command();
Command fit_command();
Command loglik_command();
Command simulate_command();
Command summarize_command();
Command ancestors_command();
Command evidence_command();
Command report_command();
Command figure_command();
Command convert_command();
Command completion_command();
Command manual_command();

/// In the order of the help.
std::vector<Command> all_commands();
/// Throws InputError if there is none of that name.
Command find_command(const std::string& name);
std::vector<OptionHelp> options_of(const Command& command);

/// Carries out a whole command line, whose first word is the program. Fails by throwing.
void dispatch(std::vector<std::string> words, const Console& console, RankPool* pool = nullptr);

}  // namespace genetide::cli
