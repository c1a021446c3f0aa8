// A job from its table to its summaries and ancestors.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "reconstruction/reconstruct.hpp"
#include "summary/summary.hpp"

namespace genetide {

struct WholeJobOptions {
    JobControls controls;  ///< Its deadline is for all of the work.
    AncestryOptions ancestry;
    bool skips_ancestors = false;
    /// So many resampled tables. By default those that the job has, or with --auto and a free topology 50.
    std::optional<int> stability;
    std::string root;                                 ///< For --auto: --root as the user gave it.
    std::function<void(const std::string&)> on_news;  ///< Gets a sentence on the stages of --auto.
};

struct WholeJobResult {
    Summary summary;
    std::optional<AncestryResults> ancestry;
    std::vector<std::string> notes;
};

/// Ends with the report. Changes nothing in the folder of a job that is complete.
WholeJobResult run_whole_job(StoredJob job, const FolderClaim& claim, WholeJobOptions options);

}  // namespace genetide
