// The states in the folder of a run or of a fit, which is a job with one sample. So is a job of --auto that
// has only its mode.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "history/reconstruction/reconstruct.hpp"
#include "inference/fit/refit.hpp"
#include "job/store/stored_job.hpp"

namespace genetide {

/// What is kept of the choice of a model, and of the modes that were found on the way.
struct LadderState {
    std::vector<Variation> models;  ///< The simplest first.
    std::vector<Refit> first_look;  ///< One: the first look at the table.
    std::vector<Refit> folds;
    bool are_folds_by_rows = false;  ///< Format 2 drew them by the seed.
    std::vector<int> better;         ///< The chosen model, and the best of the others.
    std::vector<Refit> modes;        ///< Of those.
    double seconds = 0;

    void serialize(auto& archive) {
        archive("models", models, "guide", first_look, "folds", folds, "are_folds_by_rows", are_folds_by_rows,
                "better", better, "modes", modes, "seconds", seconds);
    }
};

/// The job in the folder, also one that is still choosing its model. Nothing if there is none.
std::optional<StoredJob> job_to_resume(const RunFolder& folder);

/// The modes of the better models in a job's folder, the chosen one first. Until those are found, that of the
/// first look. None if it has neither.
std::vector<ModelAtMode> stored_modes(const RunFolder& folder, const StoredJob& job);

/// The peaks that the runs' own searches found and that the samples may not be from.
std::vector<ModelAtMode> stored_rival_peaks(const RunFolder& folder, const StoredJob& job);

/// Throws InputError, which says what to do, if the folder holds neither.
StoredJob read_run_or_fit(const RunFolder& folder);

class StoredStates {
public:
    /// `job` is the folder's, and must outlive this. Throws InputError if it has no sample yet.
    StoredStates(RunFolder folder, const StoredJob& job);

    [[nodiscard]] bool is_fit() const { return rows_.empty(); }
    [[nodiscard]] bool is_preliminary() const { return mode_.has_value(); }
    [[nodiscard]] int count() const;
    /// At most so many, spread evenly over all runs. With a sample of trees they are spread evenly over
    /// those, and come visit by visit, in the order of the trees. Each then has the root of its tree.
    [[nodiscard]] std::vector<State> spread(int most) const;
    /// Samples are counted from 0, run after run.
    [[nodiscard]] State at(int sample) const;
    /// Such as "row 17 of run2.log".
    [[nodiscard]] std::string place(int sample) const;

private:
    [[nodiscard]] std::vector<State> spread_over_trees(int most) const;
    [[nodiscard]] std::vector<State> read(const std::function<bool(int)>& is_wanted) const;

    RunFolder folder_;
    const StoredJob& job_;
    std::vector<int> rows_;  ///< Per run.
    std::optional<State> mode_;
};

/// Sets the parameters of branches as trees carry them: [&duplication=2,transfer=0.5]. What is not there
/// stays as it is. Throws InputError, naming `source`, if the model has such parameters and the tree none.
void read_branch_values(const NamedTree& tree, const Model& model, const std::string& source, State& state);

}  // namespace genetide
