#include "inference/fit/ml_ascent.hpp"

#include <algorithm>
#include <cmath>

#include "inference/fit/metric.hpp"
#include "inference/fit/optimiser.hpp"
#include "inference/posterior/slide.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

constexpr double gain_worth_having = 0.002;
/// The powers of the prior. A parameter on a boundary costs about that much likelihood.
constexpr double faint_prior = 1e-2;
constexpr double faintest_prior = 1e-4;
/// Beyond this a Hessian and its factors take too long.
constexpr int most_coordinates_with_hessian = 4000;

}  // namespace

Ascent::Ascent(const Parameters& parameters, const Rows& rows, std::function<bool()> should_stop)
    : parameters_(parameters),
      density_(parameters, rows, {.should_stop = std::move(should_stop), .is_precise = true}) {}

// The surrogate's error moves the maximum only by its derivative, which costs about the square of the error.
void Ascent::suit(Maximum& maximum) {
    density_.unfocus();
    maximum.log_likelihood = density_.exact_log_likelihood(maximum.point);
    if (bounds_.empty() ||
        std::abs(maximum.log_likelihood - density_.surrogate(maximum.point).log_likelihood) > 0.03)
        density_.widen_bounds(bounds_, maximum.point);
}

void Ascent::maximise(Maximum& maximum, const Selection& selection, bool is_checked) {
    constexpr int most_rounds = 30;
    Point& point = maximum.point;
    const auto size = static_cast<int>(selection.read(point).size());
    const bool can_check = size <= most_coordinates_with_hessian && !selection.nodes.empty();
    maximum.is_level = false;
    maximum.curvature.reset();
    suit(maximum);
    for (int round = 0; round < most_rounds && !maximum.is_level; ++round) {
        const double before = maximum.log_likelihood;
        density_.set_prior_power(round == 0 ? faint_prior : faintest_prior);
        // A Hessian costs an evaluation per coordinate, so it is worth having once that many have not done.
        Preconditioner solve;
        if (maximum.curvature) {
            solve = [metric = Metric(maximum.curvature->precision(parameters_, point.tree))](const auto& x) {
                return metric.solve(x);
            };
        }
        const auto result =
            Optimiser().climb(density_, point, selection, {60 + size, gain_worth_having}, solve);
        suit(maximum);
        const bool is_still = round > 0 && !(maximum.log_likelihood - before > 10 * gain_worth_having);
        if (is_still && (maximum.curvature || !is_checked || !can_check)) {
            maximum.is_level = result.left < 25 * gain_worth_having;
            return;
        }
        maximum.curvature.reset();
        if (round == 0 || !can_check || (result.finished && !is_checked)) continue;
        Curvature curvature(parameters_, point, point.tree.size());
        curvature.measure(density_, size);
        maximum.curvature = std::move(curvature);
    }
}

// The search's priors can favour a neighbour of the most likely tree.
void Ascent::maximise(Maximum& maximum, bool is_checked) {
    const bool is_fixed = parameters_.topologies().are_one();
    do {
        maximise(maximum, parameters_.everything(maximum.point.tree), is_checked && is_fixed);
    } while (!is_fixed && interchange_neighbours(maximum.point));
    if (is_checked && !is_fixed) maximise(maximum, parameters_.everything(maximum.point.tree), true);
}

bool Ascent::interchange_neighbours(Point& point) {
    // An interchange that starts this far below is beyond what its five branches can make up for.
    constexpr double hopeless = 60;
    density_.set_prior_power(faintest_prior);
    double value = density_.objective(density_.surrogate(point));
    const double before = value;
    const auto is_free = parameters_.topologies().free_branches(point.tree);
    for (int node = 0; node < point.tree.size(); ++node) {
        for (int side = 0; side < 2 && is_free[node]; ++side) {
            Point other = point;
            const Tree& tree = other.tree;
            const auto& siblings = tree[tree[node].parent].children;
            swap_subtrees(other.tree, tree[node].children[side], siblings[siblings[0] == node ? 1 : 0]);
            const auto around = with_neighbours(tree, {node});
            for (const int branch : around) {
                if (parameters_.has_lengths())
                    *other.branch(branch) = parameters_.lengths().lifted(*other.branch(branch));
            }
            density_.focus(other, around);
            if (density_.objective(density_.surrogate(other)) < value - hopeless) continue;
            const double there = optimise_branches(density_, other, around, {40, gain_worth_having, value});
            if (there < value + 5 * gain_worth_having) continue;
            point = std::move(other);
            value = there;
        }
    }
    return value > before;
}

std::vector<bool> Ascent::settle_on_boundaries(Point& point) {
    // A factor of 1e10, so that logarithms still exist and a branch without losses can have other events.
    constexpr double far = 23;
    density_.unfocus();
    double value = density_.surrogate(point).log_likelihood;
    const auto settles = [&](const auto& change) {
        Point moved = point;
        change(moved);
        const Score there = density_.surrogate(moved);
        if (there.log_prior == log_zero || !(there.log_likelihood > value - 1e-6)) return false;
        point = std::move(moved);
        value = there.log_likelihood;
        return true;
    };
    const Selection all = parameters_.everything(point.tree);
    const Globals& globals = parameters_.globals();
    std::vector<bool> held;
    for (int i = 0; i < all.globals; ++i) {
        const Distribution& prior = globals.variate(i).prior;
        const double level = prior.cdf(globals.value(i, point.globals[i]));
        // Two that go to 0 together, in a ratio that counts, come close but cannot settle one by one.
        held.push_back(globals.spread_of(i) == no_parameter &&
                       (settles([&](Point& moved) { moved.globals[i] = level < 0.5 ? -far : far; }) ||
                        (std::min(level, 1 - level) < 1e-9)));
    }
    const State state = parameters_.values(point).state;
    const auto precisions = parameters_.rough_precisions(point, state, all.nodes, 0);
    for (std::size_t place = 0; place < precisions.size(); ++place) {
        const int node = all.nodes[place];
        const auto& rough = precisions[place].diagonal;
        const auto is_multiplier = [&](int part) {
            return part >= parameters_.first_factor() && !parameters_.factor(part).is_real();
        };
        if (parameters_.has_lengths()) {
            const Lengths& lengths = parameters_.lengths();
            const double length = state.tree[node].length;
            const double least = std::exp(-far);
            const auto shorten = [&](Point& moved) { *moved.branch(node) = lengths.coordinate(least); };
            const auto spare_other_events = [&](Point& moved) {
                shorten(moved);
                for (int part = 1; part < point.per_branch(); ++part)
                    moved.branch(node)[part] += is_multiplier(part) ? std::log(length / least) : 0;
            };
            held.push_back(length * parameters_.genes() < 10 &&
                           (settles(shorten) || (point.per_branch() > 1 && settles(spare_other_events))));
        }
        for (int part = parameters_.first_factor(); part < point.per_branch(); ++part) {
            held.push_back(is_multiplier(part) && rough[part] < 10 &&
                           settles([&](Point& moved) { moved.branch(node)[part] -= far; }));
        }
    }
    return held;
}

}  // namespace genetide
