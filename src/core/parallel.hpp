// Threads. Results must not depend on how many there are: give each index its own output, and combine
// the outputs in order afterwards.
#pragma once

#include <cstddef>
#include <functional>

namespace genetide {

/// Calls `work` for 0 .. count - 1, in any order and on any thread. May be nested, and may throw Cancelled.
void parallel_for(std::size_t count, const std::function<void(int)>& work);

/// The CPUs that this process may use: its affinity mask, capped by what a scheduler or a container granted.
int available_threads();

/// Runs `work` with at most this many threads; 0 means available_threads().
void with_threads(int threads, const std::function<void()>& work);

}  // namespace genetide
