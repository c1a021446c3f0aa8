// The likelihood's only view of a model: a few numbers per branch and rate class.
#pragma once

#include <vector>

#include "model/model.hpp"

namespace genetide {

/// What a branch does to a family. Each gene at its top is lost with probability p, or else leaves a
/// geometric number of genes, 1 + k with probability (1 - q) q^k. Transfer adds a negative binomial number
/// with parameter q and shape gain / q, which is Poisson(gain) at q = 0.
/// The root's distribution is the same thing with p = 1.
struct Branch {
    double p = 0;
    double not_p = 1;  ///< 1 - p, without cancellation.
    double q = 0;
    double not_q = 1;
    double gain = 0;

    bool operator==(const Branch&) const = default;
};

/// `events` are the rates times the branch's length.
Branch branch_from_events(const Rates& events);

/// The branch as it looks when each gene at its foot is found with probability `found` only.
/// `missed` is 1 - found.
Branch thinned(const Branch& branch, double found, double missed);

/// ln P(transfer adds no gene).
double log_no_gain(const Branch& branch);

struct Coefficients {
    int classes = 0;
    std::vector<Branch> branches;  ///< Node by node, class by class. The root's entry is its distribution.
    /// Of the classes, among all families whether observable or not. They sum to 1.
    std::vector<double> weights;

    Branch& at(int node, int rate_class) { return branches[node * classes + rate_class]; }
    [[nodiscard]] const Branch& at(int node, int rate_class) const {
        return branches[node * classes + rate_class];
    }
};

/// For the true numbers of genes.
Coefficients make_coefficients(const Model& model, const State& state);

/// For the counts in a table: the branch of an incomplete genome is thinned. The kernels take these.
Coefficients observed_coefficients(const Model& model, const State& state);
Coefficients observed_coefficients(const Model& model, const Tree& tree, const Evolution& evolution);

}  // namespace genetide
