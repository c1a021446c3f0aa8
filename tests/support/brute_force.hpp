// A reference for small trees, from matrix exponentials over copy numbers. It uses nothing of the kernel.
#pragma once

#include <span>
#include <vector>

#include "model/process/model.hpp"

namespace genetide::test {

class BruteForce {
public:
    using Row = std::span<const int>;  ///< Per genome, a count or missing_count.
    using Vector = std::vector<double>;
    using Matrix = std::vector<Vector>;

    /// No family ever has more than `most_copies` genes: choose it so that more are out of the question.
    BruteForce(Model model, State state, int most_copies = 60);

    /// The row's probability among all families, observable or not.
    [[nodiscard]] double probability(Row row) const;
    /// The probability that a family with the row's missing cells passes the table's filter.
    [[nodiscard]] double observable(Row row) const;
    /// ln(probability / observable).
    [[nodiscard]] double log_likelihood(Row row) const;

    [[nodiscard]] Vector class_posterior(Row row) const;
    /// Over the true number of genes at the node.
    [[nodiscard]] Vector node_posterior(Row row, int node) const;
    /// Over the genes at the top (first index) and at the foot of the branch above the node.
    [[nodiscard]] Matrix branch_posterior(Row row, int node) const;
    /// The genes at the node in families that are not in the table, per family that is.
    [[nodiscard]] double unobserved_genes(int node) const;

private:
    struct RateClass {
        double weight = 1;
        Vector root;
        std::vector<Matrix> transitions;  ///< Per node.
    };

    [[nodiscard]] Vector found(int genome, int count) const;
    [[nodiscard]] Vector below(const RateClass& rates, Row row, int node, int except = no_node) const;
    [[nodiscard]] Vector outside(const RateClass& rates, Row row, int node) const;
    [[nodiscard]] Vector top_of_branch(const RateClass& rates, Row row, int node) const;
    [[nodiscard]] Matrix tallies(const RateClass& rates, Row row, int node, int weighted) const;
    [[nodiscard]] double filtered(const RateClass& rates, Row row, bool passes, int weighted = no_node) const;
    [[nodiscard]] int tally(int genes, unsigned places) const;

    Model model_;
    State state_;
    int size_;
    std::vector<RateClass> classes_;
    std::vector<Matrix> errors_;  ///< Per genome.
};

}  // namespace genetide::test
