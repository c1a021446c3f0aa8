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
    std::function<void(const Summary&)> on_summary;  ///< Called before the ancestors are begun.
};

struct WholeJobResult {
    Summary summary;
    std::optional<AncestryResults> ancestry;
    std::vector<std::string> notes;
};

/// Ends with the report. Changes nothing in the folder of a job that is complete.
WholeJobResult run_whole_job(const StoredJob& job, const FolderClaim& claim, WholeJobOptions options);

}  // namespace genetide
