// The marginal likelihood. The first half of each run's samples shapes a reference distribution, and a bridge
// between that and the second half measures the posterior's mass.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "job/evidence/bridge.hpp"
#include "job/stages/job.hpp"

namespace genetide {

class TaskCheckpoint;

struct Evidence {
    std::optional<Bridge> estimate;  ///< If there is none, the warnings say why.
    int samples = 0;                 ///< Per run.
    int paths = 0;                   ///< From either side, in all runs.
    int path_steps = 0;
    std::vector<std::string> warnings;
};

constexpr int fewest_evidence_samples = 10;

/// Goes on from the checkpoint, if any, and keeps it. Uses no pool. With JobSpec::prior_only the truth is 0.
Evidence estimate_evidence(const Table& table, const JobSpec& spec, const JobControls& controls,
                           TaskCheckpoint* checkpoint = nullptr);

// evidence.json, and the comparison of several.

std::filesystem::path evidence_file(const std::filesystem::path& folder);

void write_evidence(const std::filesystem::path& folder, const StoredJob& job, const Evidence& evidence,
                    const std::string& command);

struct EvidenceComparison {
    std::string table;               ///< Tab-separated, the best model first.
    std::vector<std::string> notes;  ///< The results' warnings, then the verdict.
};

/// Each name is a folder or its evidence.json. Throws InputError if one has no estimate or is of other data.
EvidenceComparison compare_evidence(std::span<const std::string> names);

}  // namespace genetide
