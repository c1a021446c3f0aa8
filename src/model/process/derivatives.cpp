#include "model/process/derivatives.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "model/process/observable.hpp"

namespace genetide {
namespace {

// With x and f as in branch_from_events: logit q = ln(duplication f), ln(1 - p) = ln(1 - q) - x, and
// gain / q = transfer / duplication.
Rates by_log_events(const Rates& events, const Branch& branch, const BranchDerivative& derivative) {
    const double x = events.loss - events.duplication;
    const double log_f_by_x = std::abs(x) < 1e-4 ? x / 12 - 0.5 : 1 / std::expm1(x) - 1 / x;
    const double by_logit = derivative.growth - branch.q * derivative.survival;
    const double by_x = by_logit * log_f_by_x - derivative.survival;
    return {by_logit - derivative.gain - events.duplication * by_x, events.loss * by_x, derivative.gain};
}

void add_root_derivative(const Evolution& evolution, int k, const BranchDerivative& derivative,
                         FamilyClass& by) {
    // Logit q is the logarithm of the dispersion, and gain / q is mean / dispersion. With two states they are
    // the logarithm of the probability of presence, and -1.
    by.root_mean =
        evolution.has_two_states ? derivative.growth / (1 + evolution.classes[k].root_mean) : derivative.gain;
    by.root_dispersion = evolution.has_two_states ? 0 : derivative.growth - derivative.gain;
}

/// From the derivatives by the logarithms of two_state_events, those by the logarithms of its two arguments.
/// The function is smooth and cheap, so central differences do.
std::array<Rates, 2> split_derivatives(const std::array<Rates, 2>& parts, const Rates& by_both) {
    constexpr double step = 1e-5;
    std::array<Rates, 2> result{{{0, 0, 0}, {0, 0, 0}}};
    for (int part = 0; part < 2; ++part) {
        for (const auto rate : {&Rates::loss, &Rates::transfer}) {
            for (const double change : {step, -step}) {
                auto moved = parts;
                moved.at(part).*rate *= std::exp(change);
                const Rates both = two_state_events(moved[0], moved[1]);
                result.at(part).*rate +=
                    (by_both.loss * std::log(both.loss) + by_both.transfer * std::log(both.transfer)) /
                    (2 * change);
            }
        }
    }
    return result;
}

void add_event_derivatives(const Operator& own, const Evolution& evolution, int k, const Branch& branch,
                           const BranchDerivative& derivative, Evolution& by) {
    Rates events = own.events(evolution, k);
    if (evolution.has_two_states) events.duplication = -events.transfer;
    Rates by_events = by_log_events(events, branch, derivative);
    if (evolution.has_two_states) by_events.transfer += std::exchange(by_events.duplication, 0);
    if (own.includes_error) {
        const auto parts = split_derivatives(
            {evolution.rates(own.node, k) * own.time, evolution.errors[own.node]}, by_events);
        by_events = parts[0];
        by.errors[own.node] += parts[1];
    }
    if (own.kind == Operator::Kind::error) {
        by.errors[own.node] += by_events;
        return;
    }
    by.classes[k].rates += by_events;
    by.factors(own.node, k) += by_events;
    for (const auto& [wgd, sign] : {std::pair(own.wgd, 1), std::pair(own.wgd_below, -1)}) {
        if (wgd != Operator::no_wgd && own.time > 0)
            by.wgds[wgd].age += sign * by_events.sum() * evolution.wgds[wgd].age / own.time;
    }
}

}  // namespace

State state_derivatives(const Model& model, const State& state, const Evolution& evolution,
                        const Coefficients& coefficients, CoefficientDerivatives derivatives) {
    const Tree& tree = state.tree;
    if (model.shares_are_of_table) {
        // A class's weight is its share over its probability of being observable, and only their ratios
        // matter.
        Observable observable(model.observation, tree, coefficients);
        for (int k = 0; k < coefficients.classes; ++k)
            observable.probability(k, {}, &derivatives,
                                   -derivatives.weights[k] / std::max(observable.probability(k), 1e-300));
    }
    Evolution result{{},
                     std::vector<Rates>(evolution.branch_factors.size(), {0, 0, 0}),
                     std::vector<Wgd>(evolution.wgds.size()),
                     std::vector<Rates>(evolution.errors.size(), {0, 0, 0})};
    for (const double by_weight : derivatives.weights) result.classes.push_back({{0, 0, 0}, by_weight});
    for (int slot = 0; const Operator& own : operators_of(tree, evolution, Genes::for_kernels)) {
        for (int k = 0; k < coefficients.classes; ++k) {
            const BranchDerivative& derivative = derivatives.at(slot, k);
            if (own.kind == Operator::Kind::root) {
                add_root_derivative(evolution, k, derivative, result.classes[k]);
            } else if (own.kind == Operator::Kind::root_singles) {
                result.classes[k].root_singles = derivative.gain;
            } else if (own.kind == Operator::Kind::wgd) {
                result.wgds[own.wgd].retention += derivative.growth;
            } else {
                add_event_derivatives(own, evolution, k, coefficients.at(slot, k), derivative, result);
            }
        }
        ++slot;
    }
    return model.pull_back(state, evolution, std::move(result));
}

}  // namespace genetide
