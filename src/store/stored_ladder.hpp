// What auto.checkpoint keeps of the choice of a model.
#pragma once

#include <vector>

#include "fit/refit.hpp"
#include "reconstruction/reconstruct.hpp"
#include "store/stored_job.hpp"

namespace genetide {

struct LadderState {
    std::vector<Variation> models;
    std::vector<Refit> guide;  ///< One, with a free topology.
    std::vector<Refit> folds;  ///< Model by model, from the richest, which take the longest.
    std::vector<int> better;   ///< The chosen model, and the best of the others.
    std::vector<Refit> modes;  ///< Of those.
    double seconds = 0;

    template <class Archive>
    void serialize(Archive& archive) {
        archive("models", models, "guide", guide, "folds", folds, "better", better, "modes", modes, "seconds",
                seconds);
    }
};

/// The modes of the better models in a job's folder, the chosen one first. None if it has none.
std::vector<ModelAtMode> stored_modes(const RunFolder& folder, const StoredJob& job);

}  // namespace genetide
