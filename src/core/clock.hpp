#pragma once

#include <chrono>
#include <cmath>

namespace genetide {

using Clock = std::chrono::steady_clock;

inline double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

inline Clock::time_point later(Clock::time_point start, double seconds) {
    return start + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

class Deadline {
public:
    /// From now.
    explicit Deadline(double seconds = HUGE_VAL) : seconds_(seconds) {}

    [[nodiscard]] double elapsed() const { return seconds_since(start_); }
    [[nodiscard]] double left() const { return seconds_ - elapsed(); }

private:
    Clock::time_point start_ = Clock::now();
    double seconds_;
};

}  // namespace genetide
