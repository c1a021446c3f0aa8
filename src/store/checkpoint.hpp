// A checkpoint is the line "genetide checkpoint FORMAT", the archived state, and the CRC-32 of both.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/clock.hpp"
#include "ensemble/ensemble.hpp"
#include "fit/refit.hpp"
#include "trace/job_status.hpp"
#include "trace/trace_writer.hpp"

namespace genetide {

/// What a job remembers besides its runs.
struct JobRecord {
    std::uint64_t fingerprint = 0;
    std::vector<TracePosition> positions;  ///< Empty until the traces exist.
    int samples = 0;                       ///< In each run's traces.
    int next_check = 0;   ///< The number of samples at which the stopping rule is asked next.
    int stuck_since = 0;  ///< Since so many samples the runs have been on different peaks.
    double seconds = 0;
    Ending ending = Ending::running;
    std::vector<Refit> replicates;  ///< For the stability of splits.

    void serialize(auto& archive) {
        archive("fingerprint", fingerprint, "positions", positions, "samples", samples, "next_check",
                next_check, "stuck_since", stuck_since, "seconds", seconds, "ending", ending, "replicates",
                replicates);
    }
};

struct Checkpoint {
    JobRecord record;
    EnsembleState ensemble;

    void serialize(auto& archive) { archive("record", record, "ensemble", ensemble); }
};

struct CheckpointBody {
    int format = 0;
    std::string_view bytes;  ///< Between the first line and the checksum.
};

std::string seal_checkpoint(std::string_view body);
/// This and the decoding throw InputError with the cause.
CheckpointBody open_checkpoint(std::string_view bytes);

std::string encode_checkpoint(const JobRecord& record, const EnsembleState& ensemble);
/// Of the present format.
Checkpoint decode_checkpoint(std::string_view bytes);
Checkpoint decode_checkpoint_body(std::string_view body);

/// After one whose writing began at `start` and has just ended.
Clock::time_point next_checkpoint(Clock::time_point start, double seconds_of_work);

}  // namespace genetide
