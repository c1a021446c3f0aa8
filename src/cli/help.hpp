// The help on the terminal.
#pragma once

#include "cli/options.hpp"

namespace genetide::cli {

std::string overview();

/// Such as "genetide run COUNTS --out DIR [OPTIONS]".
std::string usage_line(const Command& command, const std::vector<OptionHelp>& options);

/// The positional arguments under no heading, and then the options, with the headings in the order of their
/// first options.
std::vector<std::pair<std::string, std::vector<OptionHelp>>> by_topic(const std::vector<OptionHelp>& options);

/// All options by topic, or the common ones on one screen.
std::string help_text(const Command& command, const std::vector<OptionHelp>& options, bool is_brief);

}  // namespace genetide::cli
