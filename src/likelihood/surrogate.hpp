// The surrogate: a cheaper likelihood with a gradient, for proposals. It leaves out the histories in which a
// node holds as many genes as a family's bound. Two kernels do that, and count those genes differently.
#pragma once

#include <span>
#include <vector>

#include "core/parallel.hpp"
#include "core/team.hpp"
#include "likelihood/plan.hpp"
#include "likelihood/rows.hpp"
#include "model/process/derivatives.hpp"

namespace genetide {

/// What a shard's rows add to the log-likelihood, and to its derivatives.
struct ShardSums {
    double log_probability = 0;
    std::vector<BranchDerivative> derivatives;  ///< Class by class, slot by slot.
    std::vector<double> weight_derivatives;     ///< By the logarithms of the classes' weights.
};

class Surrogate {
public:
    Surrogate(const Surrogate&) = delete;
    Surrogate& operator=(const Surrogate&) = delete;
    virtual ~Surrogate() = default;

    /// As in ExactKernel.
    void stop_on(StopSignal stop) { stop_ = std::move(stop); }

    double log_likelihood(const Tree& tree, const Coefficients& coefficients);
    /// Also the derivatives by the class weights and by the coefficients of `nodes` and of all further
    /// operators. Other entries of `derivatives` mean nothing.
    double log_likelihood(const Tree& tree, const Coefficients& coefficients, std::span<const int> nodes,
                          CoefficientDerivatives& derivatives);

    /// Evaluates under this stop signal. Where there is a bound, gives ln P(row), or if each class has bounds
    /// of its own, ln P(row | class), class by class for each row.
    std::vector<double> log_probabilities(const Tree& tree, const Coefficients& coefficients,
                                          StopSignal stop);

    /// Says that the next changes are beside this inner node, or with no_node anywhere. Results change by
    /// rounding only.
    virtual void focus(int /*node*/) {}
    /// Multiplications in one evaluation, roughly.
    [[nodiscard]] double cost() const { return cost_; }

protected:
    /// `rows` and `team` must outlive this. Each row has so many `results` in log_probabilities.
    Surrogate(const Rows& rows, Observation observation, const Team& team, int results)
        : rows_(rows), team_(team), observation_(std::move(observation)), results_(results) {}

    /// Sets the cost, and cuts the rows that have a bound into at least about `parts` shards, each in the
    /// order of falling bounds.
    std::vector<std::vector<int>> cut(std::span<const int> bounds, std::span<const double> costs,
                                      double parts);
    /// Whether handing work to other threads would cost more than it saves.
    [[nodiscard]] bool is_small() const;

    [[nodiscard]] virtual Plan plan_for(const Tree& tree, const Coefficients& coefficients) const = 0;
    /// Starts an evaluation. The arguments last until it ends. `nodes` is null for the value alone.
    virtual void begin(const Plan& plan, const Coefficients& coefficients,
                       const std::span<const int>* nodes) = 0;
    [[nodiscard]] virtual std::size_t shard_count() const = 0;
    /// May run for several shards at once.
    virtual const ShardSums& evaluate(int shard) = 0;
    virtual void copy_log_probabilities(int shard, std::span<double> all) const = 0;
    /// After an evaluation that was cancelled.
    virtual void forget() = 0;

    const Rows& rows_;
    const Team& team_;
    StopSignal stop_;

private:
    double sum_shards(const Tree& tree, const Coefficients& coefficients, std::span<const int> nodes,
                      CoefficientDerivatives* derivatives);

    Observation observation_;
    std::size_t results_;
    double cost_ = 0;
};

}  // namespace genetide
