#include "model/slopes.hpp"

#include <algorithm>
#include <cmath>

#include "model/observable.hpp"

namespace genetide {
namespace {

// With x and f as in branch_from_events: logit q = ln(duplication f), ln(1 - p) = ln(1 - q) - x, and
// gain / q = transfer / duplication.
Rates by_log_events(const Rates& events, const Branch& branch, const BranchSlope& slope) {
    const double x = events.loss - events.duplication;
    const double log_f_by_x = std::abs(x) < 1e-4 ? x / 12 - 0.5 : 1 / std::expm1(x) - 1 / x;
    const double by_logit = slope.growth - branch.q * slope.survival;
    const double by_x = by_logit * log_f_by_x - slope.survival;
    return {by_logit - slope.gain - events.duplication * by_x, events.loss * by_x, slope.gain};
}

}  // namespace

State state_slopes(const Model& model, const State& state, const Evolution& evolution,
                   const Coefficients& coefficients, CoefficientSlopes slopes) {
    const Tree& tree = state.tree;
    if (model.shares_are_of_table) {
        // A class's weight is its share over its probability of being observable, and only their ratios
        // matter.
        Observable observable(model.observation, tree, coefficients);
        for (int k = 0; k < coefficients.classes; ++k)
            observable.add_slopes(k, -slopes.weights[k] / std::max(observable.probability(k), 1e-300),
                                  slopes);
    }
    Evolution result{{}, std::vector<Rates>(evolution.branch_factors.size(), {0, 0, 0})};
    for (int k = 0; k < coefficients.classes; ++k) {
        // At the root, logit q is the logarithm of the dispersion, and gain / q is mean / dispersion.
        const BranchSlope& root = slopes.at(tree.root, k);
        result.classes.push_back({{0, 0, 0}, slopes.weights[k], root.gain, root.growth - root.gain});
    }
    for (int node = 0; node < tree.size(); ++node) {
        for (int k = 0; k < coefficients.classes && node != tree.root; ++k) {
            result.classes[k].rates += result.factors(node, k) = by_log_events(
                evolution.rates(node, k) * tree[node].length, coefficients.at(node, k), slopes.at(node, k));
        }
    }
    return model.pull_back(state, evolution, std::move(result));
}

}  // namespace genetide
