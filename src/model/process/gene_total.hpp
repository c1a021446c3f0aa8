// The distribution of a family's total number of genes, from its generating function.
#pragma once

#include <span>
#include <vector>

#include "model/process/coefficients.hpp"
#include "model/process/derivatives.hpp"

namespace genetide {

/// Let f(z) generate the number of genes in the leaves that descend from one gene at the foot of a branch,
/// and let r = 1 / (1 - q f). For one gene at the top the function is h, with 1 - h = (1 - p)(1 - f) r, and
/// the genes that come by transfer on the branch add G = (gain / q) ln((1 - q) r) to the logarithm of the
/// whole family's function. All are carried as truncated power series, whose terms beyond the first are
/// sums of positive numbers.
class GeneTotal {
public:
    enum class Role : char {
        counted,
        ignored,
        decisive,  ///< One gene here counts as enough.
    };

    /// The arguments must outlive this.
    GeneTotal(const Tree& tree, const Coefficients& coefficients);
    GeneTotal(const GeneTotal&) = delete;
    GeneTotal& operator=(const GeneTotal&) = delete;

    /// The first probabilities of the genes at the foot of a chain.
    struct Descendants {
        std::vector<double> of_one;       ///< Those of one gene at its top.
        std::vector<double> transferred;  ///< Those that came by transfer.
    };
    static Descendants descendants(const BranchChain& chain, int terms);

    /// P(the total is at least `genes`), which must be positive. `roles` has one entry per leaf.
    double at_least(int genes, int rate_class, std::span<const Role> roles);

    /// Adds `weight` times the derivatives of the last result.
    void add_derivatives(double weight, CoefficientDerivatives& derivatives);

private:
    /// Of each node, in this order.
    enum Series { foot, reciprocal, top, gained, by_foot, series_count };

    double* series(int node, Series which) { return &store_[(node * series_count + which) * terms_]; }
    void expand(int terms, std::span<const Role> roles);
    void merge_children(int node);
    void lift(int node);
    void duplicate_genome(int node);
    void pull_back_duplication(int node, std::vector<double>& by_top, BranchDerivative& derivative);
    double sum_of_tail(int genes, std::span<const Role> roles);

    Tree chained_;  ///< Empty if no branch is a chain.
    const Tree& tree_;
    const Coefficients& coefficients_;
    std::vector<int> order_;
    int rate_class_ = 0;
    std::size_t terms_ = 0;
    std::vector<double> store_;
    std::vector<double> not_foot_;  ///< Per node 1 - f(0), and
    std::vector<double> not_top_;   ///< 1 - h(0), without cancellation.
    std::vector<double> log_;       ///< The sum of all G.
    /// Long for the digits, where a platform has more; never for the range.
    std::vector<long double> probabilities_;
    std::vector<double> by_log_;  ///< The derivatives of the last result by the terms of log_.
};

}  // namespace genetide
