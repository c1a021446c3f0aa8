#pragma once

#include <exception>
#include <functional>

namespace genetide {

/// Whether a long computation is to be given up. It may be empty, and may be asked by several threads at
/// once.
using StopSignal = std::function<bool()>;

/// Thrown by a computation that a stop signal has ended.
struct Cancelled : std::exception {};

inline void throw_if(const StopSignal& stop) {
    if (stop && stop()) throw Cancelled();
}

}  // namespace genetide
