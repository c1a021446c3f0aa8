#pragma once

#include <limits>

#include "core/clock.hpp"

namespace genetide {

class Deadline {
public:
    /// From now.
    explicit Deadline(double seconds = std::numeric_limits<double>::infinity()) : seconds_(seconds) {}

    [[nodiscard]] double elapsed() const { return seconds_since(start_); }
    [[nodiscard]] double left() const { return seconds_ - elapsed(); }

private:
    Clock::time_point start_ = Clock::now();
    double seconds_;
};

}  // namespace genetide
