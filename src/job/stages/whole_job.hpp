// A job as a list of stages: a first look, the choice of the model, the samples, the probes of their
// robustness, the ancestors, and the summaries with the report. A stage is done again when what it was made
// from has changed or when it was cut short, and is otherwise left as it is.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "history/reconstruction/reconstruct.hpp"
#include "job/stages/job.hpp"
#include "results/summary/summary.hpp"

namespace genetide {

struct WholeJobOptions {
    JobControls controls;  ///< Its deadline is for all of the work.
    AncestryOptions ancestry;
    bool skips_ancestors = false;
    /// So many resampled tables. By default those that the job has, or 50 if it chooses its model and its
    /// topology.
    std::optional<int> stability;
    std::string root;  ///< As the user gave it.
};

/// Ends with the report. Changes nothing in the folder of a job that is complete.
Summary run_whole_job(StoredJob job, const FolderClaim& claim, WholeJobOptions options);

}  // namespace genetide
