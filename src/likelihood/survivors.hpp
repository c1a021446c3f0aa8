// The surrogate over surviving genes: the exact recursion, cut at a bound. An ancestor's true copy number can
// be huge where a branch duplicates much and the next ones lose all, but the genes with a descendant are
// always few. So its bounds are low and hardly depend on the rates. They do depend on the root.
//
// A gene counts as surviving also if its only descendants are in genomes whose count is missing. All families
// of a class then have the same coefficients.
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

/// The survivor kernel on a fixed set of rows.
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

class SurvivorKernel : public Surrogate {
public:
    /// `bounds` is per row, or several such lists of which the highest counts. 0 leaves a row out of the
    /// table. `precisions` is per row, or empty for full precision in all.
    SurvivorKernel(const Rows& rows, Observation observation, int classes, std::span<const int> bounds,
                   const Team& team = Team::alone(), std::span<const Precision> precisions = {});

private:
    [[nodiscard]] Plan plan_for(const Tree& tree, const Coefficients& coefficients) const override {
        return Plan::of_operators(tree, coefficients);
    }
    void begin(const Plan& plan, const Coefficients& coefficients,
               const std::span<const int>* nodes) override;
    const ShardSums& evaluate(int shard) override { return shards_[shard].evaluate(task_, stop_); }
    [[nodiscard]] std::size_t shard_count() const override { return shards_.size(); }
    void copy_log_probabilities(int shard, std::span<double> all) const override {
        shards_[shard].copy_log_probabilities(all);
    }
    void forget() override { computed_ = {}; }
    void set_rates(const Step& step);

    std::vector<SurvivorShard> shards_;
    ChangeTracker computed_;
    SurvivorTask task_;
};

}  // namespace genetide
