#include "likelihood/survivors.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {

SurvivorKernel::SurvivorKernel(const Rows& rows, Observation observation, int classes,
                               std::span<const int> bounds, const Team& team)
    : Surrogate(rows, std::move(observation), team) {
    task_.lanes = survivor_lanes(classes);
    task_.blocks = (classes + task_.lanes - 1) / task_.lanes;
    std::vector<int> highest(rows.size());
    for (std::size_t i = 0; i < bounds.size(); ++i)
        highest[i % rows.size()] = std::max(highest[i % rows.size()], bounds[i]);
    std::vector<double> costs(rows.size());
    for (int row = 0; row < rows.size(); ++row)
        costs[row] = highest[row] * (highest[row] + 16.0) * rows.genomes() * std::max(classes, 4);
    for (auto& shard : cut(highest, costs, 1.9))
        shards_.emplace_back(rows, std::move(shard), highest, !is_small());
}

void SurvivorKernel::set_rates(const Step& step) {
    const int classes = task_.coefficients->classes;
    for (int place = 0; place < task_.blocks * task_.lanes; ++place) {
        const int k = std::min(place, classes - 1);
        const auto above = [&](int slot) {
            return survival_above(task_.branches[slot * classes + k].thinned);
        };
        SurvivorBranch& own = task_.branches[step.slot * classes + k];
        SurvivorRates& rates = task_.rates[step.slot * task_.blocks + place / task_.lanes];
        const int lane = place % task_.lanes;
        own.foot = survival_of_leaf(!step.has_branch);
        if (!step.is_leaf()) {
            const Junction junction(above(step.left), above(step.right));
            own.foot = junction.both;
            rates.in_left[lane] = junction.in_first;
            rates.only_in_right[lane] = junction.only_in_second;
            rates.right_survives[lane] = above(step.right).survives;
            rates.right_dies[lane] = above(step.right).dies;
        }
        own.thinned = thinned(step.has_branch ? task_.coefficients->at(step.slot, k) : Branch(),
                              own.foot.survives, own.foot.dies);
        own.log_none_gained = log_no_gain(own.thinned);
        rates.q[lane] = own.thinned.q;
        rates.not_q[lane] = own.thinned.not_q;
        rates.gain[lane] = own.thinned.gain;
        rates.none_gained[lane] = std::exp(own.log_none_gained);
        rates.is_wgd = own.thinned.is_wgd();
        for (int copies = 1; copies <= most_wgd_copies && rates.is_wgd; ++copies)
            rates.copies[copies - 1][lane] =
                FoundCopies(own.thinned, own.foot.survives, own.foot.dies).share(copies);
    }
}

void SurvivorKernel::begin(const Plan& plan, const Coefficients& coefficients,
                           const std::span<const int>* nodes) {
    task_.plan = &plan;
    task_.coefficients = &coefficients;
    task_.changed = computed_.refresh(plan, coefficients);
    const std::size_t slots = plan.slots();
    task_.branches.resize(std::max(task_.branches.size(), slots * coefficients.classes));
    task_.rates.resize(std::max(task_.rates.size(), slots * task_.blocks));
    for (const Task& each : task_.changed) set_rates(each.step);
    task_.is_reversed.assign(nodes == nullptr ? 0 : slots, 0);
    for (std::size_t i = 0; nodes != nullptr && i < nodes->size(); ++i) {
        for (int slot = (*nodes)[i]; slot != no_node && task_.is_reversed[slot] == 0;
             slot = plan[slot].parent)
            task_.is_reversed[slot] = 1;
    }
}

std::vector<double> SurvivorKernel::log_probabilities() const {
    std::vector<double> result(rows_.size());
    for (int shard = 0; shard < shards_.size(); ++shard) {
        if (team_.owns(shard)) shards_[shard].copy_log_probabilities(result);
    }
    team_.add_up(result);
    return result;
}

}  // namespace genetide
