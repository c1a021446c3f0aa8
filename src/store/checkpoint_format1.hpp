// Checkpoints of format 1, which has the fields of each struct in a fixed order and without names.
#pragma once

#include "store/checkpoint.hpp"
#include "store/stored_job.hpp"

namespace genetide {

/// Keeps the record, the thinning, and each run's peaks and present point, from where it tunes its moves
/// anew. A job that was still searching starts again. `fresh` is the job's ensemble before its first step.
/// Throws InputError with the cause.
Checkpoint upgrade_checkpoint(std::string_view body, const StoredJob& job, const Ensemble& fresh);

}  // namespace genetide
