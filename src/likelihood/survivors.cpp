#include "likelihood/survivors.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {

SurvivorKernel::SurvivorKernel(const Rows& rows, Observation observation, int classes,
                               std::span<const int> bounds, const Team& team,
                               std::span<const Precision> precisions)
    : Surrogate(rows, std::move(observation), team, 1) {
    const std::vector<int> highest = highest_bounds(bounds, rows);
    std::vector<double> costs(rows.size());
    for (int row = 0; row < rows.size(); ++row)
        costs[row] = highest[row] * (highest[row] + 16.0) * rows.genomes() * std::max(classes, 4);
    for (const std::vector<int>& shard : cut(highest, costs, 1.9)) {
        for (const Precision precision : {Precision::full, Precision::single}) {
            std::vector<int> members;
            std::ranges::copy_if(shard, std::back_inserter(members), [&](int row) {
                return (precisions.empty() ? Precision::full : precisions[row]) == precision;
            });
            if (!members.empty())
                shards_.emplace_back(rows, std::move(members), highest, classes, precision, !is_small());
        }
    }
}

void SurvivorKernel::set_rates(const Step& step) {
    const int classes = task_.coefficients->classes;
    SurvivorRates& rates = task_.rates[step.slot];
    for (int k = 0; k < classes; ++k) {
        const auto above = [&](int slot) {
            return survival_above(task_.branches[slot * classes + k].thinned);
        };
        const auto set = [&](std::vector<double>& by_class, double value) {
            by_class.resize((classes + most_lanes - 1) / most_lanes * most_lanes);
            std::fill(by_class.begin() + k, k + 1 < classes ? by_class.begin() + k + 1 : by_class.end(),
                      value);
        };
        SurvivorBranch& own = task_.branches[step.slot * classes + k];
        own.foot = survival_of_leaf(!step.has_branch);
        if (!step.is_leaf()) {
            const Junction junction(above(step.left), above(step.right));
            own.foot = junction.both;
            set(rates.in_left, junction.in_first);
            set(rates.only_in_right, junction.only_in_second);
            set(rates.right_survives, above(step.right).survives);
            set(rates.right_dies, above(step.right).dies);
        }
        own.thinned = thinned(step.has_branch ? task_.coefficients->at(step.slot, k) : Branch(),
                              own.foot.survives, own.foot.dies);
        own.log_none_gained = log_no_gain(own.thinned);
        set(rates.q, own.thinned.q);
        set(rates.not_q, own.thinned.not_q);
        set(rates.gain, own.thinned.gain);
        set(rates.none_gained, std::exp(own.log_none_gained));
        rates.is_wgd = own.thinned.is_wgd();
        for (int copies = 1; copies <= most_wgd_copies && rates.is_wgd; ++copies)
            set(rates.copies[copies - 1],
                FoundCopies(own.thinned, own.foot.survives, own.foot.dies).share(copies));
    }
}

void SurvivorKernel::begin(const Plan& plan, const Coefficients& coefficients,
                           const std::span<const int>* nodes) {
    task_.plan = &plan;
    task_.coefficients = &coefficients;
    task_.changed = computed_.refresh(plan, coefficients);
    const std::size_t slots = plan.slots();
    task_.branches.resize(std::max(task_.branches.size(), slots * coefficients.classes));
    task_.rates.resize(std::max(task_.rates.size(), slots));
    for (const Task& each : task_.changed) set_rates(each.step);
    task_.is_reversed.assign(nodes == nullptr ? 0 : slots, 0);
    for (std::size_t i = 0; nodes != nullptr && i < nodes->size(); ++i) {
        for (int slot = (*nodes)[i]; slot != no_node && task_.is_reversed[slot] == 0;
             slot = plan[slot].parent)
            task_.is_reversed[slot] = 1;
    }
}

}  // namespace genetide
