// A job's posterior mode under another model, or with other families. The choice of a model, the stability of
// splits and the influence of single families are all sets of these. Like a run, a refit goes in short steps,
// and nothing in it depends on the clock.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "inference/fit/search.hpp"
#include "inference/fit/settling.hpp"

namespace genetide {

/// The two kinds of variation, in the words of their options, and the root that goes with them.
struct Variation {
    std::string family_rates;
    std::string branch_rates;
    std::string root;

    bool operator==(const Variation&) const = default;

    /// Throws InputError if they have no meaning with the rest of the model.
    [[nodiscard]] Model applied_to(const Model& model) const;

    void serialize(auto& archive) {
        archive("family_rates", family_rates, "branch_rates", branch_rates, "root", root);
    }
};

/// A model at one state.
struct Process {
    Model model;
    State state;
};

/// Drawn with replacement.
std::vector<int> resampled_families(std::size_t count, Random& random);

/// Which of a table's families are fitted.
struct FamilyChoice {
    enum class Kind : char { all, outside_fold, resampled, all_but_one };

    Kind kind = Kind::all;
    int number = 0;  ///< Of the fold, the replicate or the family.
    int folds = 1;
    std::uint64_t seed = 0;

    [[nodiscard]] std::vector<int> fitted(const Table& table) const;
    /// Those of the fold, if there is one.
    [[nodiscard]] std::vector<int> held_out(const Table& table) const;

    void serialize(auto& archive) { archive("kind", kind, "number", number, "folds", folds, "seed", seed); }
};

class Refit {
public:
    Refit() = default;
    /// Of another model, from a cold start. With `fixes_tree` that is the topology; else a search starts
    /// there.
    Refit(Variation variation, FamilyChoice families, std::optional<Tree> tree, bool fixes_tree);
    /// Of the job's model, from its peak and at its spreads. With `searches` a climb from a fresh tree
    /// competes with that and is crossed with it, so that the peak's tree is not favoured.
    Refit(FamilyChoice families, Point peak, bool searches);

    /// Once done: the climb from its peak with the whole table.
    [[nodiscard]] Refit with_all_families() const;

    /// Steps until it is done or `should_pause`. The arguments are the job's. Throws Cancelled, and is then
    /// spoilt, if `should_abort`.
    void advance(const Table& table, const Problem& problem, const std::function<bool()>& should_pause,
                 const StopSignal& should_abort);

    [[nodiscard]] bool is_done() const { return stage_ == Stage::done; }
    [[nodiscard]] const std::optional<Variation>& variation() const { return variation_; }
    [[nodiscard]] const FamilyChoice& families() const { return families_; }
    /// Roughly in proportion to its time.
    [[nodiscard]] double weight(const Problem& problem) const;
    /// What its point's coordinates mean.
    [[nodiscard]] Parameters parameters(const Table& table, Problem problem) const;
    /// Once done. Its value is log_zero if the model cannot make the families.
    [[nodiscard]] const Peak& peak() const { return peak_; }
    [[nodiscard]] Process process(const Table& table, const Problem& problem) const;
    /// Once done: the exact log-likelihood of each held-out family.
    [[nodiscard]] const std::vector<double>& scores() const { return scores_; }

    void serialize(auto& archive) {
        archive("stage", stage_, "variation", variation_, "families", families_, "fixed_tree", fixed_tree_,
                "searches", searches_, "random", random_, "climb", climb_, "search", search_, "settling",
                settling_, "peak", peak_, "scores", scores_);
    }

private:
    enum class Stage : char { climb, search, cross, settle, done };

    void step(Density& density);
    void finish(Peak peak);

    Stage stage_ = Stage::done;
    std::optional<Variation> variation_;
    FamilyChoice families_;
    std::optional<Tree> fixed_tree_;
    bool searches_ = false;
    Random random_;
    Climb climb_;
    Search search_;
    Settling settling_;
    Peak peak_;
    std::vector<double> scores_;
};

/// A whole refit of all families on the problem's tree, without a pause.
Process fitted_process(Variation variation, const Table& table, const Problem& problem,
                       const StopSignal& stop);

/// Lets them all work side by side until they are done or `should_pause`. One that `should_abort` interrupts
/// is left as it was.
void advance_refits(std::span<Refit> refits, const Table& table, const Problem& problem,
                    const std::function<bool()>& should_pause, const StopSignal& should_abort);

}  // namespace genetide
