// What --auto does before it samples: it scores a ladder of models on held-out families, and finds the modes
// of the better ones. With a free topology all are scored on one tree, that of a climb under the default
// model.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "job/controls.hpp"
#include "store/stored_ladder.hpp"
#include "store/task_checkpoint.hpp"

namespace genetide {

struct LadderOptions {
    std::string root;  ///< As the user gave it. Empty: as suits each model.
    std::vector<std::string> outgroup;
};

class Ladder {
public:
    /// Starts in the claimed folder, or takes up what is there. Throws InputError, with nothing changed, if
    /// the job has no meaning or is not the one in the folder. `job` and `claim` must outlive this.
    Ladder(const StoredJob& job, const FolderClaim& claim, LadderOptions options,
           const JobControls& controls);

    /// Returns Ending::running once it is done, and else why it has stopped. It may then be resumed.
    Ending climb(const JobControls& controls);

    /// Of the models that it leaves out.
    [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
    [[nodiscard]] double seconds() const { return state_.seconds; }
    /// The given tree, or the best so far.
    [[nodiscard]] Tree tree() const;

    // Once it is done.
    [[nodiscard]] std::vector<Rung> rungs() const;
    [[nodiscard]] Model chosen_model() const;

private:
    void list_models(const JobControls& controls);
    /// Rooted.
    [[nodiscard]] Tree scoring_tree() const;
    [[nodiscard]] std::vector<Rung> scored_rungs() const;
    void start_folds();
    void start_modes();

    const StoredJob& job_;
    LadderOptions options_;
    TaskCheckpoint checkpoint_;
    LadderState state_;
    std::vector<std::string> notes_;
};

/// `scores` has, per model from the simplest, the log-likelihoods of the same held-out families. Sets the
/// rungs' scores, and chooses the simplest that is within a standard error of the best.
void judge_rungs(const std::vector<std::vector<double>>& scores, std::vector<Rung>& rungs);

}  // namespace genetide
