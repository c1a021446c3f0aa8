#include "inference/sampler/chain.hpp"

#include <algorithm>
#include <cmath>

#include "core/clock.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

class Stopwatch {
public:
    explicit Stopwatch(double& seconds) : seconds_(seconds) {}
    Stopwatch(const Stopwatch&) = delete;
    Stopwatch& operator=(const Stopwatch&) = delete;
    ~Stopwatch() { seconds_ += seconds_since(start_); }

private:
    double& seconds_;
    Clock::time_point start_ = Clock::now();
};

std::vector<int> random_schedule(const Moves& moves, int sweeps, Random& random) {
    std::vector<int> schedule;
    for (int move = 0; move < moves.size(); ++move) {
        schedule.insert(schedule.end(),
                        static_cast<std::size_t>(sweeps * moves[move].per_iteration + random.uniform()),
                        move);
    }
    for (std::size_t left = schedule.size(); left > 1; --left)
        std::swap(schedule[left - 1], schedule[random.below(left)]);
    return schedule;
}

double acceptance_probability(double log_ratio) {
    return std::isnan(log_ratio) ? 0 : std::exp(std::min(log_ratio, 0.0));
}

}  // namespace

Chain::Chain(const Moves& moves, Random random)
    : random_(random), adaptations_(moves.size()), tallies_(moves.size() + 1) {
    for (const Move& move : moves) steps_.push_back(move.first_step);
}

void Chain::place(Density& density, Point point) {
    point_ = std::move(point);
    density.unfocus();
    score_ = density.surrogate(point_);
    log_likelihood_ = density.power() == 0 ? 0 : density.exact_log_likelihood(point_);
}

void Chain::restart_adaptation(double tries) {
    for (double& count : adaptations_) count = std::min(count, tries);
    std::fill(tallies_.begin(), tallies_.end(), MoveTally());
    retuned_at_.clear();
}

void Chain::retune(const Moves& moves) {
    retuned_at_.resize(tallies_.size());
    for (std::size_t i = 0; i < moves.size(); ++i) {
        const auto tries = static_cast<double>(tallies_[i].tries - retuned_at_[i].tries);
        const auto accepted = static_cast<double>(tallies_[i].acceptances - retuned_at_[i].acceptances);
        // Few tries change little.
        if (steps_[i] > 0)
            steps_[i] = std::min(
                steps_[i] * std::exp(1.5 * (accepted - moves[i].aimed_acceptance * tries) / (tries + 10)),
                10.0);
    }
    retuned_at_ = tallies_;
}

double Chain::attempt(Density& density, const Move& move, const MoveContext& context, MoveTally& tally) {
    const Stopwatch stopwatch(tally.seconds);
    ++tally.tries;
    Point next = point_;
    const auto proposal = move.propose(next, context);
    if (!proposal) return 0;
    Score score = score_;
    if (proposal->score) {
        score = *proposal->score;
    } else if (proposal->touches_likelihood) {
        score = density.surrogate(next);
    } else {
        score.log_prior = density.parameters().values(next).prior.total();
    }
    const double probability =
        acceptance_probability(score.at_power(density.power()) - score_.at_power(density.power()) +
                               proposal->log_ratio[0] + proposal->log_ratio[1]);
    if (random_.uniform() < probability) {
        point_ = std::move(next);
        score_ = score;
        tally.acceptances += proposal->is_retry ? 0 : 1;
    }
    return proposal->is_retry ? 0 : probability;
}

void Chain::iterate(Density& density, const Moves& moves, const Tuning& tuning, Adapt adapt, int sweeps) {
    // A focus changes the rounding, and a resumed chain has none.
    density.unfocus();
    const Point old_point = point_;
    const Score old_score = score_;
    for (const int i : random_schedule(moves, sweeps, random_)) {
        const double probability =
            attempt(density, moves[i], {density, tuning, random_, steps_[i]}, tallies_[i]);
        if (adapt == Adapt::no || steps_[i] == 0) continue;
        const double gain = std::pow(++adaptations_[i] + 1, -0.7);
        steps_[i] =
            std::clamp(steps_[i] * std::exp(gain * (probability - moves[i].aimed_acceptance)), 1e-6, 10.0);
    }
    // Where an unrooted tree hangs changes no move's chances, and paths from the centre are the shortest.
    const Topologies& topologies = density.parameters().topologies();
    if (!topologies.are_rooted() && !topologies.are_one()) reroot(point_, central_node(point_.tree));
    if (density.power() == 0) return;

    MoveTally& tally = tallies_.back();
    const Stopwatch stopwatch(tally.seconds);
    ++tally.tries;
    const double exact = density.exact_log_likelihood(point_);
    const double change_of_error =
        (exact - score_.log_likelihood) - (log_likelihood_ - old_score.log_likelihood);
    if (random_.uniform() < acceptance_probability(density.power() * change_of_error)) {
        log_likelihood_ = exact;
        ++tally.acceptances;
    } else {
        point_ = old_point;
        score_ = old_score;
    }
}

}  // namespace genetide
