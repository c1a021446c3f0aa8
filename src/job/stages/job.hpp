// A job in its folder: the ensemble with its traces, its checkpoints, its stopping rule and the clock.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "job/stages/controls.hpp"
#include "job/stages/ladder.hpp"
#include "job/store/checkpoint.hpp"
#include "job/store/folder_claim.hpp"
#include "results/summary/convergence.hpp"

namespace genetide {

class Job {
public:
    /// Starts the job in the claimed folder, or takes it up there. Throws InputError, with nothing changed,
    /// if the job has no meaning, does not fit in memory or is not the one in the folder.
    /// `job` and `claim` must outlive this. `ladder`, if any, has chosen the job's model and found its mode.
    Job(const StoredJob& job, const FolderClaim& claim, JobControls controls, const Ladder* ladder = nullptr);

    /// Whether the folder's job already has what the controls ask for.
    [[nodiscard]] bool is_finished() const;
    /// Whether its status also has all that follows `run`, but for the replicates.
    [[nodiscard]] bool is_probed() const;

    /// Ends with a checkpoint.
    Ending run();

    // After `run`. These leave their results in the status, and do nothing for a job without a posterior.

    /// The scatter among tables and the influence of single families, as far as `stop` allows.
    void probe_families(const StopSignal& stop);
    /// With a sample of trees, what the counts say of the summary tree's branches.
    void test_given_branches(const StopSignal& stop);
    /// Refits resampled tables until there are so many.
    void measure_stability(int replicates, Clock::time_point deadline);
    [[nodiscard]] double seconds() const { return record_.seconds; }
    /// How many it has been asked for, and whether it has them.
    [[nodiscard]] int wanted_replicates() const { return static_cast<int>(record_.replicates.size()); }
    [[nodiscard]] bool has_replicates(int replicates) const;

private:
    void resume();
    void advance(double seconds, bool may_pause);
    void open_traces();
    void write_draws();
    void restart_sampling();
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
