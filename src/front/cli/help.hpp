// The help on the terminal.
#pragma once

#include "front/cli/options.hpp"

namespace genetide::cli {

std::string overview();

/// All options by topic, or the common ones on one screen.
std::string help_text(const Command& command, const std::vector<OptionHelp>& options, bool is_brief);

}  // namespace genetide::cli
