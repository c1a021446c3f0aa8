#include "likelihood/pruning.hpp"

#include <algorithm>
#include <functional>
#include <map>

#include "core/parallel.hpp"
#include "likelihood/correction.hpp"
#include "likelihood/flush_to_zero.hpp"

namespace genetide {
namespace {

/// Below this many multiplications per evaluation, handing work to other threads costs more than it saves.
constexpr double least_shared_cost = 2e5;
/// A few dozen milliseconds, so that a large table keeps many cores busy.
constexpr double most_shard_cost = 1e9;

/// Largest first. A bound with few rows joins the next higher, since its matrices cost about ten rows.
std::map<int, std::vector<int>, std::greater<>> rows_by_bound(std::span<const int> bounds) {
    std::map<int, std::vector<int>, std::greater<>> groups;
    for (int row = 0; row < bounds.size(); ++row) {
        if (bounds[row] > 0) groups[bounds[row]].push_back(row);
    }
    const auto cost = [](double bound) { return bound * (bound + 8); };
    for (auto higher = groups.begin(); higher != groups.end() && std::next(higher) != groups.end();) {
        const auto& [bound, rows] = *std::next(higher);
        if (static_cast<double>(rows.size()) * (cost(higher->first) - cost(bound)) <
            10 * cost(bound) + 1000) {
            higher->second.insert(higher->second.end(), rows.begin(), rows.end());
            groups.erase(std::next(higher));
        } else {
            ++higher;
        }
    }
    return groups;
}

std::vector<Wanted> wanted_legs(const Plan& plan, const Route& route, std::span<const int> nodes) {
    std::vector<char> is_listed(plan.slots());
    for (const int node : nodes) is_listed[node] = 1;
    std::vector<Wanted> wanted;
    wanted.reserve(route.legs.size());
    for (const Leg& leg : route.legs) {
        const bool own = is_listed[leg.slot] != 0;
        wanted.push_back(
            {own, own || (leg.left != no_node && (wanted[leg.left].within || wanted[leg.right].within))});
    }
    return wanted;
}

bool lies_below(const Plan& plan, int slot, int top) {
    while (slot != no_node && plan[slot].parent != top) slot = plan[slot].parent;
    return slot != no_node;
}

}  // namespace

PruningKernel::PruningKernel(const Rows& rows, Observation observation, int classes,
                             std::span<const int> bounds, const Team& team)
    : rows_(rows), observation_(std::move(observation)), team_(team) {
    const auto groups = rows_by_bound(bounds);
    std::vector<double> costs(bounds.size());
    double total = 0;
    for (const auto& [bound, members] : groups) {
        for (const int row : members) total += costs[row] = bound * (bound + 16.0) * classes * rows.genomes();
    }
    for (auto [bound, members] : groups) {
        // Rows of like size share more patterns.
        std::stable_sort(members.begin(), members.end(),
                         [&](int a, int b) { return rows[a].total < rows[b].total; });
        const double least = std::max(least_shared_cost, 32 * costs[members.front()]);
        for (auto& shard :
             cut_into_shards(members, costs, std::max(std::min(total / 6, most_shard_cost), least))) {
            shards_.emplace_back(rows, std::move(shard), PruningShape{bound, classes});
        }
    }
    is_small_ = total < least_shared_cost;
}

void PruningKernel::for_own_shards(const std::function<void(int)>& work) const {
    const auto guarded = [&](int shard) {
        const FlushToZero flush;
        if (team_.owns(shard)) work(shard);
    };
    if (!is_small_) return parallel_for(shards_.size(), guarded);
    for (int shard = 0; shard < shards_.size(); ++shard) guarded(shard);
}

double PruningKernel::log_likelihood(const Tree& tree, const Coefficients& coefficients) {
    return evaluate(tree, coefficients, {}, nullptr);
}

double PruningKernel::log_likelihood(const Tree& tree, const Coefficients& coefficients,
                                     std::span<const int> nodes, CoefficientSlopes& slopes) {
    slopes = CoefficientSlopes(coefficients);
    return evaluate(tree, coefficients, nodes, &slopes);
}

double PruningKernel::evaluate(const Tree& tree, const Coefficients& coefficients, std::span<const int> nodes,
                               CoefficientSlopes* slopes) {
    const Plan plan(tree);
    if (!std::all_of(nodes.begin(), nodes.end(), [&](int node) { return lies_below(plan, node, focus_); }))
        focus_ = no_node;
    PruningOrder order{
        plan, coefficients, router_.route(plan, coefficients, focus_ == no_node ? plan.root() : focus_), {}};
    if (slopes != nullptr) order.wanted = wanted_legs(plan, order.route, nodes);

    // Per shard: its sum, the slopes of the weights, and those of the nodes.
    const int classes = coefficients.classes;
    const std::size_t size = 1 + (slopes == nullptr ? 0 : classes * (1 + 3 * nodes.size()));
    std::vector<double> parts(shards_.size() * size);
    for_own_shards([&](int shard) {
        CoefficientSlopes own = slopes == nullptr ? CoefficientSlopes() : CoefficientSlopes(coefficients);
        double* part = &parts[shard * size];
        *part++ = shards_[shard].evaluate(order, own);
        part = std::copy(own.weights.begin(), own.weights.end(), part);
        for (const int node : nodes) {
            for (int k = 0; k < classes; ++k) {
                for (const double slope :
                     {own.at(node, k).survival, own.at(node, k).growth, own.at(node, k).gain})
                    *part++ = slope;
            }
        }
    });
    team_.add_up(parts);

    double sum = correction(rows_, observation_, tree, coefficients, slopes).total;
    for (auto part = parts.begin(); part != parts.end();) {
        sum += *part++;
        for (int k = 0; k < classes && slopes != nullptr; ++k) slopes->weights[k] += *part++;
        for (const int node : nodes) {
            for (int k = 0; k < classes; ++k, part += 3) slopes->at(node, k).add({part[0], part[1], part[2]});
        }
    }
    return sum;
}

std::vector<double> PruningKernel::log_probabilities() const {
    std::vector<double> result(rows_.size());
    for_own_shards([&](int number) {
        const PruningShard& shard = shards_[number];
        for (std::size_t i = 0; i < shard.members().size(); ++i)
            result[shard.members()[i]] = shard.log_probabilities()[i];
    });
    team_.add_up(result);
    return result;
}

}  // namespace genetide
