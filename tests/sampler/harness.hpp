// A reversible chain that starts from an exact draw of its target is as likely to go from x to y as from y to
// x. So the change d of any statistic is symmetric around 0, however slowly the chain mixes, and over
// independent starts sum(d) / sqrt(sum(d^2)) has tails no heavier than a standard normal's. A draw from the
// prior is exact with the likelihood off, and exact for the posterior of a table that was simulated at it.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "inference/fit/optimiser.hpp"
#include "inference/sampler/chain.hpp"
#include "sampler/problems.hpp"

namespace genetide::test {

/// All checks together look at about 2000 statistics, of which chance takes one this far once in 300 seeds.
constexpr double largest_fair_drift = 4.8;

using Statistics = std::map<std::string, double>;

/// They know nothing of what a move reports, so they also see a term that its author forgot.
inline Statistics statistics_of(const Parameters& parameters, const Point& point) {
    const GlobalValues values = parameters.values(point);
    const Tree& tree = values.state.tree;
    Statistics all{{"prior", values.prior.total()}, {"length", std::log(tree.total_length())}};
    for (int i = 0; i < parameters.globals().size(); ++i)
        all[parameters.globals().variate(i).name] = point.globals[i];
    std::vector<int> leaves(tree.size());
    for (const int node : tree.postorder()) {
        if (node == tree.root) continue;
        leaves[tree[node].parent] += leaves[node] += tree.is_leaf(node) ? 1 : 0;
        const int size = parameters.topologies().are_rooted()
                             ? leaves[node]
                             : std::min(leaves[node], tree.leaf_count - leaves[node]);
        const double log_length = std::log(tree[node].length + 0.05);
        all[size == 1 ? "outer lengths" : "inner lengths"] += log_length;
        all["cherries"] += size == 2 ? 1 : 0;
        all["clade sizes"] += size;
        for (int i = parameters.first_factor(); i < parameters.per_branch(); ++i) {
            all["log factors"] += point.branch(node)[i];
            all["squared log factors"] += std::pow(point.branch(node)[i], 2);
        }
    }
    return all;
}

/// Under a prior that treats all genomes alike, a wrong topology move may only make the chain go round in
/// circles. That shows in what it does to the branches that it exchanges and around the genome that it moves
/// farthest. Each of these changes sign when the two trees are swapped.
inline void add_topology_changes(const Topologies& topologies, const Tree& from, const Tree& to,
                                 Statistics& changes) {
    const bool rooted = topologies.are_rooted();
    if (topology_key(from, rooted) == topology_key(to, rooted)) return;
    std::vector<int> moved(from.leaf_count);
    for (int leaf = 0; leaf < from.leaf_count; ++leaf) {
        const auto before = steps_from(from, leaf);
        const auto after = steps_from(to, leaf);
        for (int other = 0; other < from.leaf_count; ++other)
            moved[leaf] += std::abs(after[other] - before[other]);
    }
    const auto farthest = std::max_element(moved.begin(), moved.end());
    const bool is_alone = std::count(moved.begin(), moved.end(), *farthest) == 1;
    const auto add = [&](const Tree& tree, const Tree& other, double sign) {
        const int joint = is_alone ? tree[static_cast<int>(farthest - moved.begin())].parent : no_node;
        const auto keys = topologies.keys(tree);
        const auto others = topologies.keys(other);
        for (int node = tree.leaf_count; node < tree.size(); ++node) {
            if (node == tree.root) continue;
            const bool is_exchanged = std::find(others.begin(), others.end(), keys[node]) == others.end();
            const double log_length = sign * std::log(tree[node].length + 0.05);
            if (is_exchanged) changes["exchanged lengths"] += log_length;
            if (node != joint && tree[node].parent != joint) continue;
            changes["inner branches at the moved genome"] += sign;
            if (is_exchanged) changes["exchanged length at the moved genome"] += log_length;
        }
    };
    add(from, to, -1);
    add(to, from, 1);
}

class Drift {
public:
    void add(const Statistics& before, const Statistics& after) {
        for (const auto& [name, value] : after) {
            const double change = value - (before.contains(name) ? before.at(name) : 0);
            if (std::abs(change) < 1e-9) continue;  // Rounding has no reason to be symmetric.
            sums_[name].first += change;
            sums_[name].second += change * change;
        }
    }

    /// The statistic that drifted most, and by how many standard deviations.
    [[nodiscard]] std::pair<std::string, double> largest() const {
        std::pair<std::string, double> result;
        for (const auto& [name, sums] : sums_) {
            const double size = std::abs(sums.first) / std::sqrt(sums.second);
            if (!(size <= result.second)) result = {name, size};
        }
        return result;
    }

    std::vector<std::int64_t> acceptances;  ///< Per move.
    double worst_cache_error = 0;           ///< Of a chain's likelihood against a fresh one.

private:
    std::map<std::string, std::pair<double, double>> sums_;
};

/// A case, with what a warm-up would learn from a small table of it.
class Bench {
public:
    static constexpr int families = 12;

    explicit Bench(const Case& which) : parameters(which.problem, case_genomes, 60) {
        Point point = prior_draw(parameters, random_);
        table_ = table_at(parameters, point, families, random_);
        const Rows rows(table_);
        Density density(parameters, rows);
        density.widen_bounds(bounds_, point);
        std::vector<Peak> peaks;
        for (int i = 0; i < (parameters.topologies().are_one() ? 1 : 4); ++i) {
            density.unfocus();
            Point start = parameters.start(prior_draw(parameters, random_).tree, random_);
            const double value =
                Optimiser().climb(density, start, parameters.everything(start.tree), {}).value;
            peaks.push_back({start, value});
            if (i == 1) jumps_.link(parameters, peaks.front(), peaks.back());
            for (int end = 0; end < 4; ++end) jumps_.survey(density, peaks.back(), random_);
        }
        if (parameters.model().has_side_peaks) {
            Peak side = peaks.front();
            for (int part = 0; part < side.point.per_branch(); ++part) side.point.branch(0)[part] += 0.1;
            jumps_.link(parameters, peaks.front(), side);
        }
        density.unfocus();
        mass_ = MassMatrix(Curvature(parameters, peaks.front().point));
        mass_.curvature.measure(density, 1000);
        moves = all_moves(parameters, jumps_);
        // Most jumps do not fit a random tree.
        for (Move& move : moves)
            move.per_iteration = move.name == "jump" ? 8 : std::clamp(move.per_iteration, 0.25, 1.0);
    }

    /// With the likelihood off, while moves still use the table to propose.
    Drift under_prior(const Moves& chosen, int starts, int iterations, double proposal_power,
                      bool ends_at_drift = false) {
        const Rows rows(table_);
        Density density(parameters, rows, {0, proposal_power, &Team::alone(), {}});
        density.use_bounds(bounds_);
        while (draws_.size() < starts) {
            const Point point = prior_draw(parameters, random_);
            draws_.emplace_back(point, statistics_of(parameters, point));
        }
        Drift drift;
        for (int i = 0; i < starts; ++i) {
            drift.add(draws_[i].second, walk(density, chosen, draws_[i].first, iterations, drift).second);
            if (ends_at_drift && drift.largest().second > largest_fair_drift) break;
        }
        return drift;
    }

    /// Each start has a table of its own, simulated at it. All families get the surrogate's bound `bound`, as
    /// bounds that were fitted to the start would give it away.
    Drift under_posterior(const Moves& chosen, int starts, int iterations, int bound, double power = 1) {
        Drift drift;
        for (int i = 0; i < starts; ++i) {
            const Point truth = prior_draw(parameters, random_);
            const Table table = table_at(parameters, truth, families, random_);
            const Rows rows(table);
            Density density(parameters, rows, {power, 1, &Team::alone(), {}});
            density.use_bounds(std::vector(rows.size(), bound));
            Statistics before = statistics_of(parameters, truth);
            before["likelihood"] = density.exact_log_likelihood(truth);
            auto [chain, after] = walk(density, chosen, truth, iterations, drift);
            after["likelihood"] = Density(parameters, rows).exact_log_likelihood(chain.point());
            drift.add(before, after);
            drift.worst_cache_error =
                std::max(drift.worst_cache_error, std::abs(chain.log_likelihood() - after["likelihood"]));
        }
        return drift;
    }

    Parameters parameters;
    Moves moves;

private:
    std::pair<Chain, Statistics> walk(Density& density, const Moves& chosen, const Point& start,
                                      int iterations, Drift& drift) {
        Chain chain(chosen, Random(random_()));
        chain.place(density, start);
        Statistics reached;
        Tree tree = parameters.values(start).state.tree;
        for (int i = 0; i < iterations; ++i) {
            chain.iterate(density, chosen, {mass_, jumps_}, Chain::Adapt::no);
            const Tree before = std::exchange(tree, parameters.values(chain.point()).state.tree);
            add_topology_changes(parameters.topologies(), before, tree, reached);
        }
        reached.merge(statistics_of(parameters, chain.point()));
        drift.acceptances.resize(chosen.size());
        for (std::size_t i = 0; i < chosen.size(); ++i)
            drift.acceptances[i] += chain.tallies()[i].acceptances;
        return {chain, reached};
    }

    Random random_{1};
    Table table_;
    std::vector<int> bounds_;
    MassMatrix mass_;
    JumpTable jumps_;
    std::vector<std::pair<Point, Statistics>> draws_;
};

/// The same move, with `change` applied to each proposal that it makes from a point to another.
inline Move altered(Move move,
                    const std::function<void(Proposal&, const Point&, const Point&, Density&)>& change) {
    move.propose = [=, propose = move.propose](Point& point, const MoveContext& context) {
        const Point before = point;
        auto proposal = propose(point, context);
        if (proposal) change(*proposal, before, point, context.density);
        return proposal;
    };
    return move;
}

}  // namespace genetide::test
