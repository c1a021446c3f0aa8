// The stage that reconstructs the ancestors in the folder of a run or a fit.
#pragma once

#include <filesystem>

#include "history/reconstruction/reconstruct.hpp"
#include "inference/trace/run_folder.hpp"
#include "job/store/stored_job.hpp"
#include "results/summary/summary.hpp"

namespace genetide {

/// Throws the InputError that the options would otherwise cause only when the job has ended.
void check_ancestry_options(const AncestryOptions& options, const StoredJob& job);

/// Whether the folder's ancestors are complete, and made from these samples with these options.
bool are_ancestors_current(const RunFolder& folder, const StoredJob& job, const Summary& summary,
                           const AncestryOptions& options);

/// Reconstructs them from the samples, or without any from the best mode so far, and replaces the files in
/// `out`, which is usually the job's folder. If time runs short, better results that are there already stay,
/// and are returned. The outgroup, terms and traits of the folder's last reconstruction hold unless the
/// options have others. Throws InputError if the folder has neither samples nor a mode. A fit has no use for
/// `summary`.
AncestryResults ancestors_of_run(const RunFolder& folder, const StoredJob& job, const Summary& summary,
                                 AncestryOptions options, const std::filesystem::path& out);

}  // namespace genetide
