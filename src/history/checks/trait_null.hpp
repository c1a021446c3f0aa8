// The null hypothesis for a trait: it evolved on the tree without regard to any family.
//
// Brownian motions on the tree are given the trait's own values, in the order of their ranks, so that they
// have its prevalence and its gaps (Saputra et al. 2021). Real traits change deep in the tree or near its
// leaves, and are measured with error. So the motions differ in all that, and only those are kept that are
// about as rough on the tree as the trait is.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

#include "input/tree.hpp"

namespace genetide {

/// Brownian motion on the part of a tree that leads to some genomes. The matrices have a row for each
/// variable, and a column for each genome or each node of the whole tree.
class BrownianTree {
public:
    /// The genomes are those whose value is a number.
    BrownianTree(const Tree& tree, const std::vector<double>& values);

    /// The deviations from each row's mean; 0 for the other genomes.
    [[nodiscard]] Eigen::MatrixXf deviations(const Eigen::MatrixXf& at_leaves) const;
    /// The independent contrasts (Felsenstein 1985), filled up with zeros.
    [[nodiscard]] Eigen::MatrixXf contrasts(const Eigen::MatrixXf& at_leaves) const;
    /// The expected values at all nodes.
    [[nodiscard]] Eigen::MatrixXf ancestors(const Eigen::MatrixXf& at_leaves) const;

private:
    /// Per node, the best estimate from the genomes below it.
    [[nodiscard]] Eigen::MatrixXf ascend(const Eigen::MatrixXf& at_leaves, Eigen::MatrixXf& contrasts) const;

    const Tree& tree_;
    std::vector<int> postorder_;
    Eigen::VectorXf is_known_;
    std::vector<float> lengths_;
    std::vector<float> variances_;  ///< Of those estimates; infinite if no genome below is known.
};

class TraitNull {
public:
    TraitNull(const Tree& tree, std::uint64_t seed);

    /// The first row is the trait, with 0 where it is NaN, and each other a simulated one.
    [[nodiscard]] Eigen::MatrixXf beside_simulated(const std::vector<double>& trait,
                                                   const BrownianTree& tree) const;

private:
    std::vector<std::vector<int>> orders_;  ///< Per motion, the genomes from the lowest.
};

}  // namespace genetide
