#include "likelihood/pruning.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "likelihood/correction.hpp"
#include "likelihood/stopping.hpp"

namespace genetide {
namespace {

/// Below this many multiplications per evaluation, handing work to other threads costs more than it saves.
constexpr double least_shared_cost = 2e5;
/// A few dozen milliseconds, so that a large table keeps many cores busy.
constexpr double most_shard_cost = 1e9;

/// The operations of these nodes, and those between them and the virtual root.
std::vector<char> reversed_operations(const Plan& plan, const Schedule& schedule,
                                      std::span<const int> nodes) {
    std::vector<char> is_listed(plan.slots());
    for (const int node : nodes) is_listed[node] = 1;
    std::vector<char> result;
    result.reserve(schedule.operations.size());
    for (const Operation& operation : schedule.operations) {
        const bool is_above =
            operation.left != no_node && result[operation.left] + result[operation.right] > 0;
        result.push_back(is_above ? char{1} : is_listed[operation.slot]);
    }
    return result;
}

bool lies_below(const Plan& plan, int slot, int top) {
    while (slot != no_node && plan[slot].parent != top) slot = plan[slot].parent;
    return slot != no_node;
}

}  // namespace

PruningKernel::PruningKernel(const Rows& rows, Observation observation, int classes,
                             std::span<const int> bounds, const Team& team)
    : rows_(rows), observation_(std::move(observation)), classes_(classes), team_(team) {
    std::vector<int> by_class(classes_ * rows.size());
    std::vector<int> largest(rows.size());
    std::vector<double> costs(rows.size());
    for (std::size_t i = 0; i < by_class.size(); ++i) {
        const int bound = by_class[i] = bounds[i % bounds.size()];
        largest[i % rows.size()] = std::max(largest[i % rows.size()], bound);
        costs[i % rows.size()] += bound * (bound + 16.0) * rows.genomes();
    }
    std::vector<int> members;
    for (int row = 0; row < rows.size(); ++row) {
        if (largest[row] > 0) members.push_back(row);
    }
    if (members.empty()) return;
    // Rows of like size share more patterns, and only the first shard needs large matrices.
    std::ranges::stable_sort(members, std::greater(),
                             [&](int row) { return std::pair(largest[row], rows[row].total); });
    const double total = std::accumulate(costs.begin(), costs.end(), 0.0);
    is_small_ = total < least_shared_cost;
    // Classes already run side by side, and every further shard repeats matrices and patterns.
    const double even_cost = std::min(total / (classes > 1 ? 1.9 : 3.9), most_shard_cost);
    for (auto& shard : cut_into_shards(members, costs,
                                       std::max({even_cost, least_shared_cost, 8 * costs[members.front()]})))
        shards_.emplace_back(rows, std::move(shard), by_class,
                             is_small_ ? Purpose::likelihood : Purpose::likelihood_on_threads);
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
    PruningTask task{plan, coefficients, stop_,
                     cache_.schedule(plan, coefficients, focus_ == no_node ? plan.root() : focus_)};
    if (slopes != nullptr) task.is_reversed = reversed_operations(plan, task.schedule, nodes);

    // Per shard: its sum, and for each class the slope of its weight and those of the nodes.
    const int classes = slopes == nullptr ? 0 : coefficients.classes;
    const std::size_t size = 1 + classes * (1 + 3 * nodes.size());
    std::vector<double> parts(shards_.size() * size);
    const auto fill_part = [&](int number) {
        if (!team_.owns(number)) return;
        PruningShard& shard = shards_[number];
        double* part = &parts[number * size];
        *part++ = shard.evaluate(task);
        for (int k = 0; k < classes; ++k) {
            *part++ = shard.weight_slopes[k];
            for (const int node : nodes) {
                const BranchSlope& slope = shard.slopes[k * plan.slots() + node];
                for (const double value : {slope.survival, slope.growth, slope.gain}) *part++ = value;
            }
        }
    };
    double sum = 0;
    try {
        fill_together(team_, parts, [&] {
            sum = correction(rows_, observation_, tree, coefficients, slopes, stop_).total;
            if (!is_small_) return cancellable_for(shards_.size(), fill_part);
            for (int shard = 0; shard < shards_.size(); ++shard) fill_part(shard);
        });
    } catch (const Cancelled&) {
        cache_ = {};
        throw;
    }

    for (auto part = parts.begin(); part != parts.end();) {
        sum += *part++;
        for (int k = 0; k < classes; ++k) {
            slopes->weights[k] += *part++;
            for (const int node : nodes) {
                slopes->at(node, k).add({part[0], part[1], part[2]});
                part += 3;
            }
        }
    }
    return sum;
}

std::vector<double> PruningKernel::log_probabilities() const {
    std::vector<double> result(classes_ * rows_.size());
    for (int shard = 0; shard < shards_.size(); ++shard) {
        if (team_.owns(shard)) shards_[shard].copy_log_probabilities(result);
    }
    team_.add_up(result);
    return result;
}

}  // namespace genetide
