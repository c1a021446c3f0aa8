// The Metropolis–Hastings chain.
//
// An iteration makes all moves in a random order, each accepted on the surrogate's density. As every order is
// as likely as its reverse, that is one reversible step for the surrogate. Taken as a proposal for the exact
// density, its Hastings ratio is surrogate(old) / surrogate(new). So the exact kernel accepts or rejects the
// whole iteration, and the surrogate's errors cost time but never bias the samples.
#pragma once

#include <cstdint>
#include <vector>

#include "inference/sampler/move.hpp"

namespace genetide {

struct MoveTally {
    std::int64_t tries = 0;
    std::int64_t acceptances = 0;
    double seconds = 0;  ///< Only reported.

    template <class Archive>
    void serialize(Archive& archive) {
        archive("tries", tries, "acceptances", acceptances, "seconds", seconds);
    }
};

class Chain {
public:
    enum class Adapt { no, yes };

    Chain() = default;
    Chain(const Moves& moves, Random random);

    /// Must be called first, and again whenever the density's bounds change.
    void place(Density& density, Point point);
    /// `moves` are those of the constructor, with any frequencies. The exact kernel decides on all `sweeps`
    /// at once.
    void iterate(Density& density, const Moves& moves, const Tuning& tuning, Adapt adapt, int sweeps = 1);
    /// Changes each step size once, by how often its move was accepted since the last call.
    void retune(const Moves& moves);
    void reseed(Random random) { random_ = random; }
    /// Lets the step sizes move as fast as after so many tries, and clears the tallies.
    void restart_adaptation(double tries);

    [[nodiscard]] const Point& point() const { return point_; }
    /// By the exact kernel; 0 if the likelihood is off.
    [[nodiscard]] double log_likelihood() const { return log_likelihood_; }
    /// How far the surrogate is below that.
    [[nodiscard]] double error() const { return log_likelihood_ - score_.log_likelihood; }
    /// Per move, and then for the exact kernel's decision.
    [[nodiscard]] const std::vector<MoveTally>& tallies() const { return tallies_; }
    [[nodiscard]] const std::vector<double>& steps() const { return steps_; }

    template <class Archive>
    void serialize(Archive& archive) {
        archive("point", point_, "log_prior", score_.log_prior, "surrogate_log_likelihood",
                score_.log_likelihood, "log_likelihood", log_likelihood_, "random", random_, "steps", steps_,
                "adaptations", adaptations_, "tallies", tallies_, "retuned_at", retuned_at_);
    }

private:
    /// Returns the probability with which the move was accepted.
    double attempt(Density& density, const Move& move, const MoveContext& context, MoveTally& tally);

    Point point_;
    Score score_;  ///< By the surrogate.
    double log_likelihood_ = 0;
    Random random_;
    std::vector<double> steps_;
    std::vector<double> adaptations_;
    std::vector<MoveTally> tallies_;
    std::vector<MoveTally> retuned_at_;
};

}  // namespace genetide
