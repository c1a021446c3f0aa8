// A cheaper likelihood with a gradient, for proposals. It prunes over true copy numbers, and leaves out the
// histories in which an inner node holds as many genes as a family's bound. Unlike a cut in the exact
// recursion, that gives every rooting of a reversible model the same value.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/team.hpp"
#include "likelihood/pruning_shard.hpp"

namespace genetide {

class PruningKernel {
public:
    /// `bounds` has a multiple of 4 for each row, or 0 to leave it out. `rows` and `team` must outlive this.
    PruningKernel(const Rows& rows, Observation observation, int classes, std::span<const int> bounds,
                  const Team& team = Team::alone());

    double log_likelihood(const Tree& tree, const Coefficients& coefficients);
    /// Also the derivatives by the class weights and by the coefficients of `nodes`. Other entries of
    /// `slopes` mean nothing.
    double log_likelihood(const Tree& tree, const Coefficients& coefficients, std::span<const int> nodes,
                          CoefficientSlopes& slopes);

    /// Lets the messages meet at this inner node, so that a change beside it needs no walk to the root.
    /// Results change by rounding only. Derivatives of branches that are not below it end the focus.
    void focus(int node) { focus_ = node; }
    void unfocus() { focus_ = no_node; }

    /// Of the last evaluation: ln P(row) for each row that has a bound.
    [[nodiscard]] std::vector<double> log_probabilities() const;

private:
    double evaluate(const Tree& tree, const Coefficients& coefficients, std::span<const int> nodes,
                    CoefficientSlopes* slopes);
    void for_own_shards(const std::function<void(int)>& work) const;

    const Rows& rows_;
    Observation observation_;
    const Team& team_;
    std::vector<PruningShard> shards_;
    bool is_small_ = false;
    Router router_;
    int focus_ = no_node;
};

}  // namespace genetide
