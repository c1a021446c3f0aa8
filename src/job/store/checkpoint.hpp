// A checkpoint is the line "genetide checkpoint FORMAT", the archived state, and the CRC-32 of both.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/archive.hpp"
#include "core/clock.hpp"
#include "inference/ensemble/ensemble.hpp"
#include "inference/fit/refit.hpp"
#include "inference/trace/job_status.hpp"
#include "inference/trace/trace_writer.hpp"
#include "job/store/folder_claim.hpp"
#include "job/store/stored_job.hpp"

namespace genetide {

/// What a job remembers besides its runs.
struct JobRecord {
    std::uint64_t fingerprint = 0;
    std::vector<TracePosition> positions;  ///< Empty until the traces exist.
    int samples = 0;                       ///< In each run's traces.
    int next_check = 0;     ///< The number of samples at which the stopping rule is asked next.
    int stuck_since = 0;    ///< Since so many samples the runs have been on different peaks.
    int restarts_left = 0;  ///< So often the samples may still be given up for a higher peak,
    int restarts_at = 0;    ///< as they will be at this number of them, unless it is 0.
    double seconds = 0;
    Ending ending = Ending::running;
    std::vector<Refit> replicates;  ///< For the stability of splits.

    void serialize(auto& archive) {
        archive("fingerprint", fingerprint, "positions", positions, "samples", samples, "next_check",
                next_check, "stuck_since", stuck_since, "restarts_left", restarts_left, "restarts_at",
                restarts_at, "seconds", seconds, "ending", ending, "replicates", replicates);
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

// Checkpoints of format 1, which has the fields of each struct in a fixed order and without names.

/// Keeps the record, the thinning, and each run's peaks and present point, from where it tunes its moves
/// anew. A job that was still searching starts again. `fresh` is the job's ensemble before its first step.
/// Throws InputError with the cause.
Checkpoint upgrade_checkpoint(std::string_view body, const StoredJob& job, const Ensemble& fresh);

// The checkpoint of `fit` or `evidence`: one file with the job, the command's own settings and its progress.

class TaskCheckpoint {
public:
    using Settings = std::map<std::string, std::string>;  ///< By option.

    /// `is_used`: whether the folder holds anything else that the command could replace. Throws InputError if
    /// `if_used` does not allow that, or if the file is to be resumed and is damaged.
    TaskCheckpoint(std::filesystem::path file, IfUsed if_used, bool is_used);

    /// The job that is resumed, if any.
    [[nodiscard]] const std::optional<StoredJob>& resumed() const { return resumed_; }
    /// Throws InputError if the job or the settings are not those that are resumed.
    void begin(const StoredJob& job, const Settings& settings = {});

    template <class State>
    void restore(State& state, const char* part = "progress") const {
        if (fields_.contains(part)) archive::read(fields_.at(part), state);
    }
    [[nodiscard]] bool is_due() const { return Clock::now() >= next_; }
    template <class State>
    void save(const State& state, const char* part = "progress") {
        const auto start = Clock::now();
        fields_[part] = archive::write(state);
        write(start);
    }

private:
    void write(Clock::time_point start);

    std::filesystem::path file_;
    archive::Json fields_;
    std::optional<StoredJob> resumed_;
    Clock::time_point begun_ = Clock::now();
    Clock::time_point next_ = begun_;
};

}  // namespace genetide
