#include "likelihood/pruning.hpp"

#include <algorithm>

namespace genetide {
namespace {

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
    : Surrogate(rows, std::move(observation), team, classes) {
    std::vector<int> by_class(static_cast<std::size_t>(classes) * rows.size());
    std::vector<int> largest(rows.size());
    std::vector<double> costs(rows.size());
    for (std::size_t i = 0; i < by_class.size(); ++i) {
        const int bound = by_class[i] = bounds[i % bounds.size()];
        largest[i % rows.size()] = std::max(largest[i % rows.size()], bound);
        costs[i % rows.size()] += bound * (bound + 16.0) * rows.genomes();
    }
    // Classes already run side by side, and every further shard repeats matrices and patterns.
    for (auto& shard : cut(largest, costs, classes > 1 ? 1.9 : 3.9))
        shards_.emplace_back(rows, std::move(shard), by_class,
                             is_small() ? Purpose::likelihood : Purpose::likelihood_on_threads);
}

void PruningKernel::begin(const Plan& plan, const Coefficients& coefficients,
                          const std::span<const int>* nodes) {
    if (nodes != nullptr &&
        !std::ranges::all_of(*nodes, [&](int node) { return lies_below(plan, node, focus_); }))
        focus_ = no_node;
    task_.emplace(PruningTask{plan, coefficients, stop_,
                              cache_.schedule(plan, coefficients, focus_ == no_node ? plan.root() : focus_)});
    if (nodes != nullptr) task_->is_reversed = reversed_operations(plan, task_->schedule, *nodes);
}

}  // namespace genetide
