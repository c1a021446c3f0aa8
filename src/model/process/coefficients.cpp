#include "model/process/coefficients.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/process/observable.hpp"

namespace genetide {
namespace {

Branch root_branch(const FamilyClass& own, bool has_two_states) {
    if (has_two_states) return {1, 0, -own.root_mean, 1 + own.root_mean, own.root_mean};
    const double not_q = 1 / (1 + own.root_dispersion);
    return {1, 0, own.root_dispersion * not_q, not_q, own.root_mean * not_q};
}

Branch branch_of(const Operator& own, const Evolution& evolution, int k) {
    if (own.kind == Operator::Kind::root) return root_branch(evolution.classes[k], evolution.has_two_states);
    if (own.kind == Operator::Kind::wgd)
        return {.copies = evolution.wgds[own.wgd].copies, .retention = evolution.wgds[own.wgd].retention};
    Rates events = own.events(evolution, k);
    if (evolution.has_two_states) events.duplication = -events.transfer;
    return branch_from_events(events);
}

Coefficients coefficients_of(const Tree& tree, const Evolution& evolution, Genes genes) {
    const std::vector<Operator> operators = operators_of(tree, evolution, genes);
    Coefficients result;
    result.classes = static_cast<int>(evolution.classes.size());
    for (const FamilyClass& own : evolution.classes) result.weights.push_back(own.share);
    result.upper_nodes = upper_nodes(tree, operators);
    result.has_two_states = evolution.has_two_states;
    result.branches.reserve(evolution.branch_factors.size());
    for (int slot = 0; slot < operators.size(); ++slot) {
        for (int k = 0; k < result.classes; ++k)
            (slot < tree.size() ? result.branches : result.upper)
                .push_back(branch_of(operators[slot], evolution, k));
    }
    return result;
}

FoundCopies::ByNumber times_line(const FoundCopies::ByNumber& terms, double constant, double derivative) {
    FoundCopies::ByNumber product{};
    for (std::size_t i = 0; i < terms.size(); ++i)
        product[i] = constant * terms[i] + (i > 0 ? derivative * terms[i - 1] : 0);
    return product;
}

}  // namespace

// The generating function is (missed + found y) (1 - u + u y)^(copies - 1), with u = retention found.
FoundCopies::FoundCopies(const Branch& wgd, double found, double missed) {
    const double kept = wgd.retention * found;
    const auto with_copy = [&](const ByNumber& terms) {
        return times_line(terms, 1 - wgd.retention + wgd.retention * missed, kept);
    };
    ByNumber others{1};
    for (int copy = 2; copy < wgd.copies; ++copy) others = with_copy(others);
    const ByNumber all_but_one = times_line(others, missed, found);
    chances = with_copy(all_but_one);
    any = std::accumulate(chances.begin() + 1, chances.end(), 0.0);
    by_retention = times_line(all_but_one, (1 - wgd.copies) * kept, (wgd.copies - 1) * kept);
    by_found = times_line(with_copy(others), -found, found);
    for (std::size_t i = 0; i < by_found.size(); ++i) by_found[i] += by_retention[i];
}

BranchChain Coefficients::chain(int node, int rate_class) const {
    BranchChain all{at(node, rate_class)};
    for (std::size_t i = 0; i < upper_nodes.size(); ++i) {
        if (upper_nodes[i] == node) all.push_back(upper[i * classes + rate_class]);
    }
    return all;
}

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
    if (branch.is_wgd()) {
        const FoundCopies copies(branch, found, missed);
        return {copies.chances[0], copies.any, 0, 1, 0, branch.copies, branch.retention};
    }
    const double scale = 1 / (branch.not_q + found * branch.q);
    return {branch.p + branch.not_p * missed * branch.not_q * scale, branch.not_p * found * scale,
            branch.q * found * scale, branch.not_q * scale, branch.gain * found * scale};
}

double log_no_gain(const Branch& branch) {
    if (std::abs(branch.q) < 1e-17) return -branch.gain;
    return branch.gain / branch.q * (branch.q < 0.5 ? std::log1p(-branch.q) : std::log(branch.not_q));
}

Coefficients make_coefficients(const Model& model, const State& state) {
    Coefficients result = coefficients_of(state.tree, model.evolution(state), Genes::true_ones);
    if (model.shares_are_of_table) result.weights = observed_coefficients(model, state).weights;
    return result;
}

Coefficients observed_coefficients(const Model& model, const State& state) {
    return observed_coefficients(model, state.tree, model.evolution(state));
}

Coefficients observed_coefficients(const Model& model, const Tree& tree, const Evolution& evolution) {
    Coefficients result = coefficients_of(tree, evolution, Genes::for_kernels);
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
