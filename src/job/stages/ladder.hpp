// The choice of a model. A ladder of models is scored on held-out families, and the modes of the better ones
// are found. With a free topology all are scored on one tree, that of the first look.
#pragma once

#include <string>
#include <vector>

#include "job/stages/controls.hpp"
#include "job/store/checkpoint.hpp"
#include "job/store/stored_states.hpp"

namespace genetide {

struct LadderOptions {
    std::string root;  ///< As the user gave it. Empty: it is part of the choice.
    std::vector<std::string> outgroup;
    const char* part = "progress";  ///< Of the checkpoint.
};

/// Its three stages come in their order. Each returns Ending::running once it is done, and else why it has
/// stopped. It may then be resumed.
class Ladder {
public:
    /// Takes up what the checkpoint has. Throws InputError, with nothing changed, if the job has no meaning.
    /// `job` and `checkpoint` must outlive this.
    Ladder(const StoredJob& job, TaskCheckpoint& checkpoint, LadderOptions options,
           const RankPool* pool = nullptr);

    /// The mode of one model that is quick to fit.
    Ending look(const JobControls& controls);
    Ending compare(const JobControls& controls);
    Ending find_modes(const JobControls& controls);

    /// Of the models that it leaves out.
    [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
    [[nodiscard]] double seconds() const { return state_.seconds; }
    /// The given tree, or the best so far.
    [[nodiscard]] Tree tree() const;

    [[nodiscard]] bool has_chosen() const { return !state_.better.empty(); }
    [[nodiscard]] Model chosen_model() const;
    // Once the modes are found.
    [[nodiscard]] std::vector<Candidate> candidates() const;
    [[nodiscard]] const Point& chosen_mode() const { return state_.modes.front().peak().point; }

private:
    void list_models(const RankPool* pool);
    /// Rooted.
    [[nodiscard]] Tree scoring_tree() const;
    [[nodiscard]] std::vector<Candidate> scored_candidates() const;
    [[nodiscard]] Refit fit_of_fold(const Variation& model, int fold) const;
    Ending work(std::vector<Refit>& refits, const JobControls& controls, const char* what);

    const StoredJob& job_;
    TaskCheckpoint& checkpoint_;
    LadderOptions options_;
    LadderState state_;
    std::vector<std::string> notes_;
};

/// `scores` has, per model from the simplest, the log-likelihoods of the same held-out families. Sets the
/// candidates' scores, and chooses the simplest that is within a standard error of the best.
void judge_candidates(const std::vector<std::vector<double>>& scores, std::vector<Candidate>& candidates);

}  // namespace genetide
