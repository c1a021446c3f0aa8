// The likelihood's only view of a model: a few numbers per branch and rate class.
#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <vector>

#include "model/process/model.hpp"
#include "model/process/operators.hpp"

namespace genetide {

/// What a branch does to a family. Each gene at its top is lost with probability p, or else leaves a
/// geometric number of genes, 1 + k with probability (1 - q) q^k. Transfer adds a negative binomial number
/// with parameter q and shape gain / q, which is Poisson(gain) at q = 0.
/// The root's distribution is the same thing with p = 1. Presence and absence are the same thing with
/// gain = -q, since a duplication rate of minus the transfer rate keeps a family from a second gene.
struct Branch {
    double p = 0;
    double not_p = 1;  ///< 1 - p, without cancellation.
    double q = 0;
    double not_q = 1;
    double gain = 0;
    /// Above 1 it is a whole-genome duplication, as in Wgd, and nothing else.
    int copies = 1;
    double retention = 0;

    [[nodiscard]] bool is_wgd() const { return copies > 1; }
    bool operator==(const Branch&) const = default;
};

/// The operators of one branch, from its foot up.
using BranchChain = boost::container::small_vector<Branch, 1>;

constexpr int most_wgd_copies = 3;

/// What a whole-genome duplication makes of one gene, if each gene below it is found with some probability.
struct FoundCopies {
    using ByNumber = std::array<double, most_wgd_copies + 1>;

    FoundCopies(const Branch& wgd, double found, double missed);

    /// Given that there is any.
    [[nodiscard]] double share(int number) const {
        return any > 0 ? chances[number] / any : number == 1 ? 1 : 0;
    }

    ByNumber chances{};
    double any = 0;
    /// Their derivatives, by the logarithms.
    ByNumber by_retention{};
    ByNumber by_found{};
};

/// `events` are the rates times the branch's length.
Branch branch_from_events(const Rates& events);

/// The branch as it looks when each gene at its foot is found with probability `found` only.
/// `missed` is 1 - found. Of a whole-genome duplication only p and not_p have a meaning then.
Branch thinned(const Branch& branch, double found, double missed);

/// ln P(transfer adds no gene).
double log_no_gain(const Branch& branch);

struct Coefficients {
    int classes = 0;
    std::vector<Branch> branches;  ///< Node by node, class by class. The root's entry is its distribution.
    /// Of the classes, among all families whether observable or not. They sum to 1.
    std::vector<double> weights;
    /// The slots beyond the nodes (see operators.hpp), and their operators in the same order.
    std::vector<int> upper_nodes{};
    std::vector<Branch> upper{};
    bool has_two_states = false;

    Branch& at(int node, int rate_class) { return branches[node * classes + rate_class]; }
    [[nodiscard]] const Branch& at(int slot, int rate_class) const {
        const std::size_t place = slot * classes + rate_class;
        return place < branches.size() ? branches[place] : upper[place - branches.size()];
    }
    [[nodiscard]] BranchChain chain(int node, int rate_class) const;
};

/// For the true numbers of genes.
Coefficients make_coefficients(const Model& model, const State& state);

/// For the counts in a table: they pass through the annotation's error, and are thinned in an incomplete
/// genome. The kernels take these.
Coefficients observed_coefficients(const Model& model, const State& state);
Coefficients observed_coefficients(const Model& model, const Tree& tree, const Evolution& evolution);

}  // namespace genetide
