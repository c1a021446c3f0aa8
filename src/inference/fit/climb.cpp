#include "inference/fit/climb.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "input/tree_edit.hpp"

namespace genetide {

Climb::Climb(Point start, std::vector<int> bounds, Visits visits, RegraftEffort effort)
    : stage_(Stage::settle),
      is_cold_(bounds.empty()),
      peak_{std::move(start)},
      bounds_(std::move(bounds)),
      visits_(std::move(visits)),
      effort_(effort) {}

void Climb::anneal(const Topologies& topologies, double temperature, int sweeps, std::set<SplitKey> firm) {
    temperature_ = temperature;
    hot_steps_ = sweeps * static_cast<int>(sliding_ends(topologies, peak_.point.tree).size());
    firm_ = std::move(firm);
}

void Climb::go_on_from(Point point) {
    peak_ = {std::move(point)};
    stage_ = Stage::settle;
}

void Climb::step(Density& density, Random& random) {
    if (is_rough_ && (bounds_.empty() || rough_at_.tree.size() == 0)) rough_at_ = peak_.point;
    if (bounds_.empty()) density.widen_bounds(bounds_, peak_.point);
    is_rough_ ? density.use_bounds(bounds_, rough_at_) : density.use_bounds(bounds_);
    density.unfocus();
    if (stage_ == Stage::settle) {
        settle(density);
    } else if (hot_steps_ > 0) {
        regraft_hot(density, random);
    } else {
        regraft(density, random);
    }
}

bool Climb::has_ends_left(const Density& density) const {
    return hot_steps_ > 0 ||
           (effort_.places > 0 && !visits_.is_complete(density.parameters().topologies(), peak_.point.tree));
}

void Climb::settle(Density& density) {
    constexpr int most_steps = 40;
    const Parameters& parameters = density.parameters();
    Point& point = peak_.point;
    if (settling_steps_ == 0 && !parameters.topologies().are_rooted() && point.tree.leaf_count > 2)
        reroot(point, central_node(point.tree));
    const bool is_last = !has_ends_left(density);
    const auto result = optimiser_.climb(density, point, parameters.everything(point.tree),
                                         {20, is_rough_ ? 0.15
                                              : is_last ? 0.02
                                                        : 0.2});
    peak_.value = result.value;
    if (++settling_steps_ < most_steps && !result.finished) {
        // Bounds from far below the peak would cost too much for some families, and mislead for others.
        if (is_cold_ && std::has_single_bit(static_cast<unsigned>(settling_steps_))) bounds_.clear();
        return;
    }
    if (std::exchange(is_cold_, false)) return bounds_.clear();
    if (density.uses_data()) {
        const Score score = density.surrogate(point);
        const double error = density.exact_log_likelihood(point) - score.log_likelihood;
        if (std::abs(error) > 2 && settling_steps_ < most_steps) {
            density.widen_bounds(bounds_, point);
            if (std::abs(density.surrogate(point).log_likelihood - score.log_likelihood) > 0.5) return;
            peak_.value = density.objective(density.surrogate(point));
        }
        if (is_last) peak_.value = density.objective({score.log_prior, score.log_likelihood + error});
    }
    stage_ = is_last ? Stage::done : Stage::regraft;
    if (!is_last) optimiser_ = {};
    settling_steps_ = 0;
    gain_ = 0;
}

void Climb::regraft_hot(Density& density, Random& random) {
    const Topologies& topologies = density.parameters().topologies();
    const Tree& tree = peak_.point.tree;
    const auto ends = sliding_ends(topologies, tree);
    const auto splits = topologies.keys(tree);
    const auto is_held = [&](BranchEnd end) {
        return std::ranges::all_of(branches_beside(tree, end),
                                   [&](int node) { return firm_.contains(splits[node]); });
    };
    while (hot_steps_ % ends.size() != 1 && is_held(ends[hot_steps_ % ends.size()]) &&
           random.uniform() > 0.05)
        temperature_ -= temperature_ / hot_steps_--;
    const std::size_t turn = hot_steps_ % ends.size();
    const auto keys = clade_keys(tree);
    const SplitKey subtree = keys[ends[turn].branch] ^ (ends[turn].is_top ? 0 : keys[tree.root]);
    if (!immobile_.contains(subtree) || random.uniform() < 0.1) {
        RegraftEffort effort = effort_;
        effort.margin = temperature_ * random.exponential();
        Visits none;
        const auto found = regrafts(density, peak_, ends[turn], effort, none);
        const double loss = peak_.value - (found.empty() ? log_zero : found.front().value);
        immobile_.erase(subtree);
        if (loss > 20 + 4 * temperature_) immobile_.insert(subtree);
        if (loss < effort.margin) peak_ = {found.front().point, found.front().value};
    }
    temperature_ -= temperature_ / hot_steps_--;
    if (turn == 1) stage_ = Stage::settle;
}

void Climb::regraft(Density& density, Random& random) {
    const Topologies& topologies = density.parameters().topologies();
    const auto end = visits_.next(topologies, peak_.point.tree, random);
    if (end) {
        const auto found = regrafts(density, peak_, *end, effort_, visits_);
        if (!found.empty() && found.front().value > peak_.value + 0.2) {
            gain_ += found.front().value - peak_.value;
            peak_ = {found.front().point, found.front().value};
            visits_.forget(topologies, peak_.point.tree, found.front().changed);
        }
    }
    if (!end || gain_ > 300) stage_ = Stage::settle;
}

}  // namespace genetide
