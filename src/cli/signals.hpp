#pragma once

namespace genetide::cli {

/// From now on SIGINT and SIGTERM only set `was_interrupted`.
void catch_interruptions();
bool was_interrupted();
/// Ends a command that has kept its work.
void throw_if_interrupted();

}  // namespace genetide::cli
