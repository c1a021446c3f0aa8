// The surrogate over true copy numbers. Unlike a cut in the recursion over surviving genes, it gives every
// rooting of a reversible model the same value, and a change costs the same at any depth of the tree.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "likelihood/pruning_shard.hpp"

namespace genetide {

class PruningKernel : public Surrogate {
public:
    /// `bounds` has a multiple of 4 for each row, or class by class for each row. 0 leaves a class out of a
    /// row's mixture, and a row without any class is left out of the table.
    PruningKernel(const Rows& rows, Observation observation, int classes, std::span<const int> bounds,
                  const Team& team = Team::alone());

    /// Makes it the virtual root. Derivatives of branches that are not below it end the focus.
    void focus(int node) override { focus_ = node; }

private:
    /// A chain of operators is one matrix here. It has no slopes, and the cache knows only its lowest
    /// operator.
    [[nodiscard]] Plan plan_for(const Tree& tree, const Coefficients& /*coefficients*/) const override {
        return Plan(tree);
    }
    void begin(const Plan& plan, const Coefficients& coefficients,
               const std::span<const int>* nodes) override;
    const ShardSums& evaluate(int shard) override { return shards_[shard].evaluate(*task_); }
    [[nodiscard]] std::size_t shard_count() const override { return shards_.size(); }
    void copy_log_probabilities(int shard, std::span<double> all) const override {
        shards_[shard].copy_log_probabilities(all);
    }
    void forget() override { cache_ = {}; }

    std::vector<PruningShard> shards_;
    MessageCache cache_;
    std::optional<PruningTask> task_;
    int focus_ = no_node;
};

}  // namespace genetide
