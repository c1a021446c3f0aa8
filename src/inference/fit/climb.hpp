// From one point to the peak above it, in steps that are short enough for a checkpoint between any two.
#pragma once

#include <set>
#include <vector>

#include "inference/fit/optimiser.hpp"
#include "inference/fit/regraft.hpp"

namespace genetide {

class Climb {
public:
    Climb() = default;
    /// Regrafts are tried for the ends that `visits` lacks; with no `effort.places`, for none. `bounds` may
    /// be empty.
    Climb(Point start, std::vector<int> bounds, Visits visits, RegraftEffort effort);

    /// Begins with simulated annealing: so many sweeps over all ends, in which a regraft that loses d is made
    /// with probability exp(-d / T), while T falls evenly from `temperature` to 0. Subtrees that would have
    /// to cross one of the `firm` splits are seldom tried.
    void anneal(const Topologies& topologies, double temperature, int sweeps, std::set<SplitKey> firm = {});

    /// Ends within a unit or so of the peak, which is enough to compare models and peaks, and can be had in
    /// single precision.
    void be_rough() { is_rough_ = true; }
    /// Once done: climbs again from a point nearby, with what it has learnt of the curvature.
    void go_on_from(Point point);

    void step(Density& density, Random& random);

    /// Of a step at the present stage, in the units of RegraftEffort::cost.
    [[nodiscard]] double cost(const Density& density) const {
        return stage_ == Stage::regraft ? effort_.cost(density) : 2 * density.surrogate_cost();
    }
    [[nodiscard]] bool is_done() const { return stage_ == Stage::done; }
    /// Once done, the value is by the exact kernel.
    [[nodiscard]] const Peak& peak() const { return peak_; }
    [[nodiscard]] const std::vector<int>& bounds() const { return bounds_; }
    [[nodiscard]] const Visits& visits() const { return visits_; }

    void serialize(auto& archive) {
        archive("stage", stage_, "is_cold", is_cold_, "peak", peak_, "bounds", bounds_, "visits", visits_,
                "places", effort_.places, "optimised", effort_.optimised, "optimiser", optimiser_,
                "settling_steps", settling_steps_, "gain", gain_, "temperature", temperature_, "hot_steps",
                hot_steps_, "immobile", immobile_, "firm", firm_, "is_rough", is_rough_, "rough_at",
                rough_at_);
    }

private:
    enum class Stage : char { settle, regraft, done };

    void settle(Density& density);
    void regraft(Density& density, Random& random);
    void regraft_hot(Density& density, Random& random);
    [[nodiscard]] bool has_ends_left(const Density& density) const;

    Stage stage_ = Stage::done;
    bool is_cold_ = false;  ///< The bounds are not yet from near a peak.
    bool is_rough_ = false;
    Point rough_at_;  ///< Where it was decided which families single precision suits.
    Peak peak_;
    std::vector<int> bounds_;
    Visits visits_;
    RegraftEffort effort_;
    Optimiser optimiser_;
    int settling_steps_ = 0;
    double gain_ = 0;  ///< By regrafts since all coordinates were last optimised.
    double temperature_ = 0;
    int hot_steps_ = 0;            ///< Left to make.
    std::set<SplitKey> immobile_;  ///< Subtrees that had nowhere to go when last tried.
    std::set<SplitKey> firm_;
};

}  // namespace genetide
