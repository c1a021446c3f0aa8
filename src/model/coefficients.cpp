#include "model/coefficients.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/observable.hpp"

namespace genetide {
namespace {

Branch root_branch(const FamilyClass& own) {
    const double not_q = 1 / (1 + own.root_dispersion);
    return {1, 0, own.root_dispersion * not_q, not_q, own.root_mean * not_q};
}

Coefficients of_true_genes(const Tree& tree, const Evolution& evolution) {
    Coefficients result;
    result.classes = static_cast<int>(evolution.classes.size());
    for (const FamilyClass& own : evolution.classes) result.weights.push_back(own.share);
    result.branches.reserve(evolution.branch_factors.size());
    for (int node = 0; node < tree.size(); ++node) {
        for (int k = 0; k < result.classes; ++k) {
            result.branches.push_back(node == tree.root
                                          ? root_branch(evolution.classes[k])
                                          : branch_from_events(evolution.rates(node, k) * tree[node].length));
        }
    }
    return result;
}

}  // namespace

// With x = loss - duplication and f = (1 - exp(-x)) / x, the paper's beta is t f / (1 + duplication f).
// The mean number of descendants, (1 - p) / (1 - q), is exp(-x).
Branch branch_from_events(const Rates& events) {
    const double x = std::max(events.loss - events.duplication, -600.0);
    const double f = x == 0 ? 1 : -std::expm1(-x) / x;
    const double not_q = 1 / (1 + events.duplication * f);
    const double beta = f * not_q;
    return {events.loss * beta, std::exp(-x) * not_q, events.duplication * beta, not_q,
            events.transfer * beta};
}

// Putting missed + found z for z in the generating functions leaves their form as it is.
Branch thinned(const Branch& branch, double found, double missed) {
    if (missed == 0) return branch;
    const double scale = 1 / (branch.not_q + found * branch.q);
    return {branch.p + branch.not_p * missed * branch.not_q * scale, branch.not_p * found * scale,
            branch.q * found * scale, branch.not_q * scale, branch.gain * found * scale};
}

double log_no_gain(const Branch& branch) {
    if (branch.q < 1e-17) return -branch.gain;
    return branch.gain / branch.q * (branch.q < 0.5 ? std::log1p(-branch.q) : std::log(branch.not_q));
}

Coefficients make_coefficients(const Model& model, const State& state) {
    Coefficients result = of_true_genes(state.tree, model.evolution(state));
    if (model.shares_are_of_table) result.weights = observed_coefficients(model, state).weights;
    return result;
}

Coefficients observed_coefficients(const Model& model, const State& state) {
    return observed_coefficients(model, state.tree, model.evolution(state));
}

Coefficients observed_coefficients(const Model& model, const Tree& tree, const Evolution& evolution) {
    Coefficients result = of_true_genes(tree, evolution);
    for (int leaf = 0; leaf < tree.leaf_count; ++leaf) {
        const double found = model.observation.share_found(leaf);
        for (int k = 0; k < result.classes; ++k)
            result.at(leaf, k) = thinned(result.at(leaf, k), found, 1 - found);
    }
    if (model.shares_are_of_table) {
        Observable observable(model.observation, tree, result);
        for (int k = 0; k < result.classes; ++k)
            result.weights[k] /= std::max(observable.probability(k), 1e-300);
        const double sum = std::accumulate(result.weights.begin(), result.weights.end(), 0.0);
        for (double& weight : result.weights) weight /= sum;
    }
    return result;
}

}  // namespace genetide
