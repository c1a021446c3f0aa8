#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <utility>

#include "core/clock.hpp"
#include "trace/job_status.hpp"

namespace genetide {

/// Tells when the clock or a signal ends the work. Any thread may ask.
class JobStop {
public:
    JobStop(Clock::time_point deadline, std::function<bool()> is_interrupted)
        : deadline_(deadline), is_interrupted_(std::move(is_interrupted)) {}

    /// As if `is_interrupted` had said so.
    void interrupt() { was_interrupted_ = true; }
    [[nodiscard]] Clock::time_point deadline() const { return deadline_; }

    [[nodiscard]] std::optional<Ending> reason_to_pause() const {
        if (was_interrupted_ || (is_interrupted_ && is_interrupted_())) return Ending::interrupted;
        if (Clock::now() >= deadline_) return Ending::time;
        return std::nullopt;
    }

    /// Most steps end by themselves at once, and then no work is lost.
    [[nodiscard]] bool should_abort() const {
        if (!reason_to_pause()) return false;
        auto first = Clock::time_point::max();
        return !paused_at_.compare_exchange_strong(first, Clock::now()) && seconds_since(first) > 0.3;
    }

private:
    Clock::time_point deadline_;
    std::function<bool()> is_interrupted_;
    bool was_interrupted_ = false;
    mutable std::atomic<Clock::time_point> paused_at_{Clock::time_point::max()};
};

}  // namespace genetide
