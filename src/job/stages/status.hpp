// What a job tells of itself: to the summaries, at the head of its traces, and while it runs.
#pragma once

#include <optional>
#include <string>

#include "inference/ensemble/ensemble.hpp"
#include "inference/fit/refit.hpp"
#include "inference/trace/job_status.hpp"
#include "inference/trace/trace_writer.hpp"
#include "job/store/stored_job.hpp"

namespace genetide {

struct Progress {
    std::string phase;
    std::optional<double> log_likelihood;  ///< Of the best run in the search, else the mean of the runs.
    int samples = 0;                       ///< Per run.
    std::string worst;                     ///< The diagnostic that needs the most samples, if any is known.
    double seconds = 0;
    std::optional<double> seconds_left;
    std::string left_of{};  ///< Such as "stage", if that time is not the whole job's.
};

/// The parts that never change.
JobStatus first_status(const StoredJob& job, const Parameters& parameters, const std::string& command);
void update_status(const Ensemble& ensemble, JobStatus& status);

/// Of the replicates that are done.
void count_splits(std::span<const Refit> replicates, JobStatus& status);

TraceLayout trace_layout(const JobStatus& status, const Columns& columns);

/// Its phase and its log-likelihood.
Progress progress_of(const Ensemble& ensemble, double seconds);

}  // namespace genetide
