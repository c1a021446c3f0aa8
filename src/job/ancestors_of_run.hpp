// Ancestors over the samples in the folder of a run or a fit.
#pragma once

#include <filesystem>

#include "reconstruction/reconstruct.hpp"
#include "store/stored_job.hpp"
#include "summary/summary.hpp"
#include "trace/run_folder.hpp"

namespace genetide {

/// Throws the InputError that the options would otherwise cause only when the job has ended.
void check_ancestry_options(const AncestryOptions& options, const StoredJob& job);

/// Writes the files to `out`, which is usually the run's folder. Without an outgroup in the options, that of
/// the folder's last reconstruction holds. Throws InputError if the folder has neither samples nor the mode
/// of --auto. A fit has no use for `summary`.
AncestryResults ancestors_of_run(const RunFolder& folder, const StoredJob& job, const Summary& summary,
                                 AncestryOptions options, const std::filesystem::path& out);

}  // namespace genetide
