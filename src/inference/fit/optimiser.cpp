#include "inference/fit/optimiser.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace genetide {
namespace {

using Vector = std::vector<double>;

constexpr std::size_t remembered_steps = 30;

double dot_product(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_scaled(Vector& sum, double scale, const Vector& term) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += scale * term[i];
}

/// The share of a step that changes no length much beyond a factor of ten, and nothing else by more than 1.5.
double trusted_share(const Parameters& parameters, const Point& point, const Selection& selection,
                     const Vector& step) {
    double largest = 1.5;
    for (std::size_t i = 0; i < step.size(); ++i) {
        double change = std::abs(step[i]);
        if (const auto at = static_cast<int>(i) - selection.globals;
            at >= 0 && parameters.has_lengths() && at % point.per_branch() == 0) {
            change *= 0.3 * parameters.lengths().log_derivative(
                                *point.branch(selection.nodes[at / point.per_branch()]));
        }
        largest = std::max(largest, change);
    }
    return 1.5 / largest;
}

/// Divides by the rough precision, branch by branch.
Preconditioner rough_solver(const Density& density, const Point& point, const Selection& selection) {
    const Parameters& parameters = density.parameters();
    const State state = parameters.values(point).state;
    auto blocks = parameters.rough_precisions(point, state, selection.nodes, density.prior_power());
    return [&parameters, globals = selection.globals, blocks = std::move(blocks)](Vector vector) {
        for (int i = 0; i < globals; ++i) vector[i] /= parameters.global_precision();
        double* x = vector.data() + globals;
        for (const auto& [diagonal, first_row] : blocks) {
            double pivot = diagonal[0];
            for (std::size_t i = 1; i < diagonal.size(); ++i) {
                pivot -= first_row[i] * first_row[i] / diagonal[i];
                x[0] -= first_row[i] * x[i] / diagonal[i];
            }
            x[0] /= pivot;
            for (std::size_t i = 1; i < diagonal.size(); ++i)
                x[i] = (x[i] - first_row[i] * x[0]) / diagonal[i];
            x += diagonal.size();
        }
        return vector;
    };
}

}  // namespace

Vector Optimiser::direction(const Preconditioner& solve, Vector gradient) const {
    Vector shares(steps_.size());
    for (auto i = steps_.size(); i-- > 0;) {
        shares[i] = dot_product(steps_[i], gradient) / dot_product(steps_[i], changes_[i]);
        add_scaled(gradient, -shares[i], changes_[i]);
    }
    Vector result = solve(std::move(gradient));
    if (!steps_.empty()) {
        const Vector& change = changes_.back();
        const double scale = dot_product(steps_.back(), change) / dot_product(change, solve(change));
        for (double& x : result) x *= scale;
    }
    for (std::size_t i = 0; i < steps_.size(); ++i) {
        add_scaled(result, shares[i] - dot_product(changes_[i], result) / dot_product(steps_[i], changes_[i]),
                   steps_[i]);
    }
    return result;
}

void Optimiser::remember(Vector step, Vector change) {
    if (!(dot_product(step, change) > 0)) return;
    if (steps_.size() == remembered_steps) {
        steps_.erase(steps_.begin());
        changes_.erase(changes_.begin());
    }
    steps_.push_back(std::move(step));
    changes_.push_back(std::move(change));
}

Optimiser::Result Optimiser::climb(Density& density, Point& point, const Selection& selection,
                                   const OptimiserLimits& limits, const Preconditioner& preconditioner) {
    Vector gradient;
    Vector next_gradient;
    double value = density.objective(density.surrogate(point, selection, gradient));
    if (value == log_zero || gradient.empty()) return {value, true};
    double recent_gain = 0;
    for (int evaluations = 1; evaluations < limits.evaluations;) {
        Vector step =
            direction(preconditioner ? preconditioner : rough_solver(density, point, selection), gradient);
        const double slope = dot_product(step, gradient);
        // The next step promises half of the slope. What is left beyond it shows in the recent gains.
        const double left = slope + recent_gain;
        if (!(slope > 0) || left < limits.tolerance ||
            (evaluations > 1 && value + 2 * left + 2 < limits.target))
            return {value, true, slope / 2};
        double share = trusted_share(density.parameters(), point, selection, step);
        Point next;
        double gain = 0;
        for (int attempt = 0;; ++attempt) {
            next = point;
            selection.shift(next, step, share);
            gain = density.objective(density.surrogate(next, selection, next_gradient)) - value;
            ++evaluations;
            if (gain > 1e-4 * share * slope) break;
            if (attempt == 5) return {value, true, slope / 2};
            share *= std::clamp(0.5 * share * slope / (share * slope - gain), 0.1, 0.5);
        }
        for (double& x : step) x *= share;
        add_scaled(gradient, -1, next_gradient);
        remember(std::move(step), gradient);
        gradient = next_gradient;
        point = std::move(next);
        value += gain;
        recent_gain = selection.globals > 0 ? 0.7 * recent_gain + gain : 0.2 * gain;
    }
    return {value, false, HUGE_VAL};
}

double optimise_branches(Density& density, Point& point, const std::vector<int>& branches,
                         const OptimiserLimits& limits) {
    density.focus(point, branches);
    return Optimiser().climb(density, point, {0, branches}, limits).value;
}

// By conjugate gradients, with the Hessian's products from differences of the gradient.
Vector response(Density& density, const Point& peak, Vector force, Preconditioner solve) {
    constexpr int most_steps = 40;
    const Selection all = density.parameters().everything(peak.tree);
    if (!solve) solve = rough_solver(density, peak, all);
    const Vector gradient = density.evaluation_at(peak).gradient;
    Vector result(gradient.size());
    Vector direction(gradient.size());
    double last_size = 1;
    const double enough = 1e-3 * dot_product(force, solve(force));
    for (int step = 0; step < most_steps; ++step) {
        const Vector solved = solve(force);
        const double size = dot_product(force, solved);
        if (!(size > enough)) break;
        for (std::size_t i = 0; i < solved.size(); ++i)
            direction[i] = solved[i] + size / last_size * direction[i];
        last_size = size;
        const double nudge = 1e-5 / std::sqrt(dot_product(direction, direction));
        Point moved = peak;
        all.shift(moved, direction, nudge);
        Vector product = gradient;
        density.surrogate(moved, all, product);
        for (std::size_t i = 0; i < product.size(); ++i) product[i] = (gradient[i] - product[i]) / nudge;
        const double length = size / dot_product(direction, product);
        if (!(length > 0 && std::isfinite(length))) break;
        add_scaled(result, length, direction);
        add_scaled(force, -length, product);
    }
    return result;
}

}  // namespace genetide
