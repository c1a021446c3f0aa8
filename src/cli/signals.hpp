#pragma once

namespace genetide::cli {

/// From now on SIGINT and SIGTERM only set `was_interrupted`.
void catch_interruptions();
bool was_interrupted();

}  // namespace genetide::cli
