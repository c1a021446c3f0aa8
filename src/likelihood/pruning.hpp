// The surrogate: a cheaper likelihood with a gradient, for proposals. It prunes over true copy numbers, and
// leaves out the histories in which an inner node holds as many genes as a family's bound. Unlike a cut in
// the exact recursion, that gives every rooting of a reversible model the same value.
#pragma once

#include <span>
#include <vector>

#include "core/team.hpp"
#include "likelihood/pruning_shard.hpp"

namespace genetide {

class PruningKernel {
public:
    /// `bounds` has a multiple of 4 for each row, or class by class for each row. 0 leaves a class out of a
    /// row's mixture, and a row without any class is left out of the table. `rows` and `team` must outlive
    /// this.
    PruningKernel(const Rows& rows, Observation observation, int classes, std::span<const int> bounds,
                  const Team& team = Team::alone());

    /// As in ExactKernel.
    void stop_on(StopSignal stop) { stop_ = std::move(stop); }

    double log_likelihood(const Tree& tree, const Coefficients& coefficients);
    /// Also the derivatives by the class weights and by the coefficients of `nodes`. Other entries of
    /// `slopes` mean nothing.
    double log_likelihood(const Tree& tree, const Coefficients& coefficients, std::span<const int> nodes,
                          CoefficientSlopes& slopes);

    /// Makes this inner node the virtual root, so that a change beside it needs no walk to the root.
    /// Results change by rounding only. Derivatives of branches that are not below it end the focus.
    void focus(int node) { focus_ = node; }
    void unfocus() { focus_ = no_node; }

    /// Of the last evaluation: ln P(row | class), class by class for each row, where there is a bound.
    [[nodiscard]] std::vector<double> log_probabilities() const;

private:
    double evaluate(const Tree& tree, const Coefficients& coefficients, std::span<const int> nodes,
                    CoefficientSlopes* slopes);

    const Rows& rows_;
    Observation observation_;
    std::size_t classes_;
    const Team& team_;
    std::vector<PruningShard> shards_;
    bool is_small_ = false;
    MessageCache cache_;
    StopSignal stop_;
    int focus_ = no_node;
};

}  // namespace genetide
