// What is kept of the choice of a model, and of the modes that were found on the way.
#pragma once

#include <optional>
#include <vector>

#include "fit/refit.hpp"
#include "reconstruction/reconstruct.hpp"
#include "store/stored_job.hpp"

namespace genetide {

struct LadderState {
    std::vector<Variation> models;  ///< The simplest first.
    std::vector<Refit> guide;       ///< One: the first look at the table.
    std::vector<Refit> folds;
    bool are_folds_by_rows = false;  ///< Format 2 drew them by the seed.
    std::vector<int> better;         ///< The chosen model, and the best of the others.
    std::vector<Refit> modes;        ///< Of those.
    double seconds = 0;

    void serialize(auto& archive) {
        archive("models", models, "guide", guide, "folds", folds, "are_folds_by_rows", are_folds_by_rows,
                "better", better, "modes", modes, "seconds", seconds);
    }
};

/// The job in the folder, also one that is still choosing its model. Nothing if there is none.
std::optional<StoredJob> job_to_resume(const RunFolder& folder);

/// The modes of the better models in a job's folder, the chosen one first. Until those are found, that of the
/// first look. None if it has neither.
std::vector<ModelAtMode> stored_modes(const RunFolder& folder, const StoredJob& job);

/// The peaks that the runs' own searches found, other than the highest.
std::vector<ModelAtMode> stored_lower_peaks(const RunFolder& folder, const StoredJob& job);

}  // namespace genetide
