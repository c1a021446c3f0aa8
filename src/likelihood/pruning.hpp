// The surrogate over true copy numbers. Unlike a cut in the recursion over surviving genes, it gives every
// rooting of a reversible model the same value, and a change costs the same at any depth of the tree.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/parallel.hpp"
#include "likelihood/message_cache.hpp"
#include "likelihood/pruning_step.hpp"
#include "likelihood/surrogate.hpp"

namespace genetide {

/// What all shards are to evaluate.
struct PruningTask {
    const Plan& plan;
    const Coefficients& coefficients;
    const StopSignal& stop;
    Schedule schedule;
    /// Per operation, whether the reverse pass goes through it. Empty for the value alone.
    std::vector<char> is_reversed{};
    /// Slot by slot for each member of one shard. If given, the reverse pass adds to these in place of
    /// finding derivatives.
    std::span<Expectations> marginals{};
};

enum class Purpose {
    likelihood,
    likelihood_on_threads,  ///< The classes may run side by side.
    marginals,              ///< No rows share a pattern, and each counts as one family.
};

/// One class of families, on the rows that have a bound in it.
class ClassPruning {
public:
    struct Member {
        int place = 0;  ///< In the shard.
        int bound = 0;
    };

    ClassPruning(const Rows& rows, std::span<const int> shard, std::vector<Member> members, int rate_class,
                 Purpose purpose);

    void forward(const PruningTask& task);
    /// `by_sums` has the derivatives by the members' sums. Sets the derivatives of the reversed operations'
    /// nodes.
    void reverse(const PruningTask& task, const double* by_sums, BranchDerivative* derivatives) const;

    /// Per member. P(row | class) is its sum times 2 to its exponent.
    std::vector<int> places;
    std::vector<double> sums;
    std::vector<int> exponents;

private:
    void find_patterns(const Schedule& schedule, const Operation& operation);
    [[nodiscard]] const Message& message(const Schedule& schedule, int operation) const {
        return buffers_[schedule.operations[operation].buffer];
    }
    [[nodiscard]] BranchChain branch(const PruningTask& task, const Operation& operation) const;

    const Rows* rows_;
    int rate_class_;
    std::vector<int> members_;  ///< Their rows.
    std::vector<BoundGroup> groups_;
    Patterns apart_;   ///< Tells apart the rows that may share no pattern.
    double cost_ = 0;  ///< Multiplications per operation, at most.
    std::vector<Message> buffers_;
};

/// The pruning kernel on a fixed set of rows.
class PruningShard {
public:
    /// `bounds` is class by class, row by row. Each member needs a bound in some class.
    PruningShard(const Rows& rows, std::vector<int> members, std::span<const int> bounds, Purpose purpose);

    /// With the derivatives if the task has a reverse pass.
    const ShardSums& evaluate(const PruningTask& task);

    /// Of the last evaluation: sets ln P(row | class), in the order of the bounds, where there is a bound.
    void copy_log_probabilities(std::span<double> all) const;

private:
    void for_classes(const std::function<void(int)>& work) const;
    double mix(std::span<const double> weights);

    const Rows* rows_;
    std::vector<int> members_;
    std::vector<double> families_;
    Purpose purpose_;
    std::vector<ClassPruning> classes_;
    /// Per member: P(row) is `mixed_` times 2 to its exponent.
    std::vector<double> mixed_;
    std::vector<int> exponents_;
    ShardSums sums_;
};

class PruningKernel : public Surrogate {
public:
    /// `bounds` has a multiple of 4 for each row, or class by class for each row. 0 leaves a class out of a
    /// row's mixture, and a row without any class is left out of the table.
    PruningKernel(const Rows& rows, Observation observation, int classes, std::span<const int> bounds,
                  const Team& team = Team::alone());

    /// Makes it the virtual root. Derivatives of branches that are not below it end the focus.
    void focus(int node) override { focus_ = node; }

private:
    /// A chain of operators is one matrix here. It has no derivatives, and the cache knows only its lowest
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
