// How much better a family is explained if its size may jump freely on one branch: a Bayes factor, for all
// branches from one pass up and down the tree. It sums over both ends of the branch and over the classes, and
// under the fitted process its mean is at most 1.
//
// It is only a score, whose p-value comes from simulated families. So bounds on copy numbers may be rough.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "ancestry/prepared_state.hpp"

namespace genetide {

struct JumpScores {
    /// Per node of the state's tree. The factor is 0 where there is nothing to test.
    std::vector<double> factors;
    std::vector<double> genes;  ///< Posterior means, given the jumps that are taken.
};

class JumpScorer {
public:
    /// A row with a count above `largest_count` is scaled down.
    JumpScorer(const Model& model, const State& state, int largest_count);

    /// The branches above the nodes in `taken` have a jump already.
    [[nodiscard]] JumpScores score(std::span<const int> row, std::span<const int> taken) const;

private:
    class Pass;

    PreparedState prepared_;
    std::vector<int> postorder_;
    int size_;  ///< Of the matrices. A family that needs more is scaled down, which lowers its scores.
    /// From the genes at the top of a branch, by rows, to those at its foot: class by class for each node,
    std::vector<Eigen::MatrixXd> transitions_;
    Eigen::MatrixXd jump_;  ///< and for a jump.
};

}  // namespace genetide
