// What `ancestors` and `run` share.
#pragma once

#include "front/cli/options.hpp"
#include "history/reconstruction/reconstruct.hpp"

namespace genetide::cli {

/// Adds --outgroup, --ancestor-samples, --min-probability and --by, and sends progress to standard error.
void add_ancestry_options(CommandLine& line, AncestryOptions& options);

/// The root and the notes on standard error, the main figures on standard output.
void print_ancestry(const Console& console, const AncestryResults& results);

}  // namespace genetide::cli
