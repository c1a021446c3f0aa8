#pragma once

#include <functional>
#include <optional>
#include <string>

#include "core/clock.hpp"
#include "job/cluster/rank_pool.hpp"
#include "job/stages/status.hpp"

namespace genetide {

struct JobControls {
    std::optional<int> samples;  ///< Per run, in all. Without it the job goes on until it has converged.
    Clock::time_point deadline = Clock::time_point::max();
    std::string command;                            ///< For the record.
    std::function<bool()> is_interrupted;           ///< Called often, from any thread.
    std::function<void(const Progress&)> progress;  ///< Called about once a second.
    /// Gets a sentence on each stage.
    std::function<void(const std::string&)> on_news = [](const std::string&) {};
    RankPool* pool = nullptr;  ///< Under MPI. It serves one job.
};

}  // namespace genetide
