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

}  // namespace genetide
