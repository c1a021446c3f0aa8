// The survivor kernel on a fixed set of rows.
#pragma once

#include <span>
#include <vector>

#include "likelihood/surrogate.hpp"
#include "likelihood/survival.hpp"
#include "likelihood/survivor_step.hpp"

namespace genetide {

/// What a step of the plan is for one class, whatever the counts.
struct SurvivorBranch {
    Survival foot;
    Branch thinned;
    double log_none_gained = 0;
};

/// What all shards are to evaluate.
struct SurvivorTask {
    const Plan* plan = nullptr;
    const Coefficients* coefficients = nullptr;
    std::vector<Task> changed;
    std::vector<SurvivorBranch> branches;  ///< Slot by slot, class by class.
    std::vector<SurvivorRates> rates;      ///< Per slot.
    /// Per slot, whether the reverse pass goes through it. Empty for the value alone.
    std::vector<char> is_reversed;
};

class SurvivorShard {
public:
    /// `bounds` is per row, and falls from member to member.
    SurvivorShard(const Rows& rows, std::vector<int> members, std::span<const int> bounds, int classes,
                  Precision precision, bool uses_threads);

    const ShardSums& evaluate(const SurvivorTask& task, const StopSignal& stop);
    /// Of the last evaluation: sets ln P(row) for its rows.
    void copy_log_probabilities(std::span<double> all) const;

private:
    void lay_out(const Step& step);
    [[nodiscard]] SurvivorStep step_at(const SurvivorTask& task, int slot, int block) const;
    template <class Real>
    void mix(const SurvivorTask& task);
    template <class Real>
    void reverse(const SurvivorTask& task, int block, const StopSignal& stop);

    const Rows* rows_;
    std::vector<int> members_;
    std::vector<int> bounds_;  ///< Per member.
    Precision precision_;
    int lanes_;
    int blocks_;  ///< Of so many classes each.
    bool uses_threads_;
    std::vector<SurvivorLayout> layouts_;              ///< Per slot.
    std::vector<std::vector<SurvivorValues>> values_;  ///< Per block and slot.
    std::vector<double> log_probabilities_;            ///< Per member.
    std::vector<double> by_root_;  ///< Member by member, lane by lane: the adjoints of the root's values.
    ShardSums sums_;
};

}  // namespace genetide
