// Threads. Results must not depend on how many there are: give each index its own output, and combine
// the outputs in order afterwards.
#pragma once

#include <cstddef>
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

/// Asks a stop signal every few milliseconds of one thread's work, and throws Cancelled if it says so.
class StopCheck {
public:
    explicit StopCheck(const StopSignal& stop) : stop_(stop) {}

    void after(double multiplications) {
        if ((work_ += multiplications) < 1e6) return;
        work_ = 0;
        throw_if(stop_);
    }

private:
    const StopSignal& stop_;
    double work_ = 0;
};

/// Calls `work` for 0 .. count - 1, in any order and on any thread. May be nested, and may throw Cancelled.
void parallel_for(std::size_t count, const std::function<void(int)>& work);

/// The CPUs that this process may use: its affinity mask, capped by what a scheduler or a container granted.
int available_threads();

/// Runs `work` with at most this many threads; 0 means available_threads().
void with_threads(int threads, const std::function<void()>& work);

}  // namespace genetide
