// The surrogate over surviving genes: the exact recursion, cut at a bound. An ancestor's true copy number can
// be huge where a branch duplicates much and the next ones lose all, but the genes with a descendant are
// always few. So its bounds are low and hardly depend on the rates. They do depend on the root.
//
// A gene counts as surviving also if its only descendants are in genomes whose count is missing. All families
// of a class then have the same coefficients.
#pragma once

#include <span>
#include <vector>

#include "likelihood/survivor_shard.hpp"

namespace genetide {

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
