// Giving up a long evaluation without leaving a thread or a process behind.
#pragma once

#include <atomic>
#include <functional>
#include <vector>

#include "core/cancelled.hpp"
#include "core/parallel.hpp"
#include "core/team.hpp"

namespace genetide {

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

/// parallel_for for work that may throw Cancelled. The exception is held back until all have ended, since the
/// thread library would otherwise cut short the loops nested in the others without telling them.
inline void cancellable_for(std::size_t count, const std::function<void(int)>& work) {
    std::atomic<bool> is_cancelled = false;
    parallel_for(count, [&](int index) {
        try {
            if (!is_cancelled) work(index);
        } catch (const Cancelled&) {
            is_cancelled = true;
        }
    });
    if (is_cancelled) throw Cancelled();
}

/// Has each member fill in its own part of `values`, and adds them up. A member that is cancelled still joins
/// the sum, and then all throw.
inline void fill_together(const Team& team, std::vector<double>& values, const std::function<void()>& fill) {
    values.push_back(0);  // Several may set this, but all that matters is whether their sum is 0.
    try {
        fill();
    } catch (const Cancelled&) {
        values.back() = 1;
    }
    team.add_up(values);
    const bool is_cancelled = values.back() != 0;
    values.pop_back();
    if (is_cancelled) throw Cancelled();
}

}  // namespace genetide
