// A resumed job cuts its traces at the sizes in its checkpoint, which is right only if nobody has edited
// them.
#pragma once

#include <span>

#include "trace/run_folder.hpp"
#include "trace/trace_writer.hpp"

namespace genetide {

/// Throws InputError, with nothing changed, unless each run's files have `samples` samples up to its position
/// and only further samples after it. Files that were merely saved with CRLF then get their line ends back.
void prepare_traces_to_resume(const RunFolder& folder, std::span<const TracePosition> positions, int samples,
                              int genomes);

}  // namespace genetide
