// A job in its folder: the ensemble with its traces, its checkpoints, its stopping rule and the clock.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cluster/rank_pool.hpp"
#include "core/clock.hpp"
#include "job/status.hpp"
#include "store/checkpoint.hpp"
#include "store/folder_claim.hpp"
#include "summary/convergence.hpp"

namespace genetide {

struct JobControls {
    std::optional<int> samples;  ///< Per run, in all. Without it the job goes on until it has converged.
    Clock::time_point deadline = Clock::time_point::max();
    std::string command;                            ///< For the record.
    std::function<bool()> is_interrupted;           ///< Called often, from any thread.
    std::function<void(const Progress&)> progress;  ///< Called about once a second.
    RankPool* pool = nullptr;                       ///< Under MPI. It serves one job.
};

class Job {
public:
    /// Starts the job in the claimed folder, or takes it up there. Throws InputError, with nothing changed,
    /// if the job has no meaning, does not fit in memory or is not the one in the folder.
    /// `job` and `claim` must outlive this.
    Job(const StoredJob& job, const FolderClaim& claim, JobControls controls);

    /// Whether the folder's job already has what the controls ask for.
    [[nodiscard]] bool is_finished() const;
    /// Ends with a checkpoint.
    Ending run();

private:
    void resume();
    void advance(double seconds, bool may_pause);
    void write_draws();
    std::optional<Ending> check_samples();
    void report_progress() const;
    void save();

    const StoredJob& job_;
    const FolderClaim& claim_;
    JobControls controls_;
    JobStop stop_;
    Ensemble ensemble_;
    JobStatus status_;
    JobRecord record_;
    std::vector<TraceWriter> writers_;
    ConvergenceMonitor monitor_;
    Assessment assessment_;
    int most_samples_ = 0;
    int samples_at_start_ = 0;
    double sampling_seconds_ = 0;  ///< In this process.
};

}  // namespace genetide
