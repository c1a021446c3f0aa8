#include "fit/optimiser.hpp"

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

/// Divides by the rough precision, branch by branch.
class Preconditioner {
public:
    Preconditioner(const Density& density, const Point& point, const Selection& selection)
        : globals_(selection.globals), size_(point.per_branch()) {
        const Parameters& parameters = density.parameters();
        const GlobalValues values = parameters.values(point);
        for (const int node : selection.nodes)
            blocks_.push_back(parameters.rough_precision(point, values, node));
        global_precision_ =
            1 + parameters.genes() * std::sqrt(point.tree.leaf_count) / parameters.model().classes;
    }

    /// In a block only the first row and column are off the diagonal.
    [[nodiscard]] Vector solve(Vector vector) const {
        for (int i = 0; i < globals_; ++i) vector[i] /= global_precision_;
        double* x = vector.data() + globals_;
        for (std::size_t b = 0; b < blocks_.size() && size_ > 0; ++b, x += size_) {
            const BranchPrecision& block = blocks_[b];
            double pivot = block[0][0];
            for (int i = 1; i < size_; ++i) {
                pivot -= block[0][i] * block[0][i] / block[i][i];
                x[0] -= block[0][i] * x[i] / block[i][i];
            }
            x[0] /= pivot;
            for (int i = 1; i < size_; ++i) x[i] = (x[i] - block[0][i] * x[0]) / block[i][i];
        }
        return vector;
    }

private:
    int globals_;
    int size_;
    double global_precision_;
    std::vector<BranchPrecision> blocks_;
};

/// The share of a step that changes no length much beyond a factor of ten, and nothing else by more than 1.5.
double trusted_share(const Parameters& parameters, const Point& point, const Selection& selection,
                     const Vector& step) {
    double largest = 1.5;
    for (std::size_t i = 0; i < step.size(); ++i) {
        double change = std::abs(step[i]);
        if (const auto at = static_cast<int>(i) - selection.globals;
            at >= 0 && parameters.has_lengths() && at % point.per_branch() == 0) {
            change *=
                0.3 * parameters.lengths().log_slope(*point.branch(selection.nodes[at / point.per_branch()]));
        }
        largest = std::max(largest, change);
    }
    return 1.5 / largest;
}

}  // namespace

Vector Optimiser::direction(const Density& density, const Point& point, const Selection& selection,
                            Vector gradient) const {
    const Preconditioner preconditioner(density, point, selection);
    Vector shares(steps_.size());
    for (auto i = steps_.size(); i-- > 0;) {
        shares[i] = dot_product(steps_[i], gradient) / dot_product(steps_[i], changes_[i]);
        add_scaled(gradient, -shares[i], changes_[i]);
    }
    Vector result = preconditioner.solve(std::move(gradient));
    if (!steps_.empty()) {
        const Vector& change = changes_.back();
        const double scale =
            dot_product(steps_.back(), change) / dot_product(change, preconditioner.solve(change));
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
                                   const OptimiserLimits& limits) {
    Vector gradient;
    Vector next_gradient;
    double value = density.guide(density.surrogate(point, selection, gradient));
    if (value == log_zero || gradient.empty()) return {value, true};
    double recent_gain = 0;
    for (int evaluations = 1; evaluations < limits.evaluations;) {
        Vector step = direction(density, point, selection, gradient);
        const double slope = dot_product(step, gradient);
        // The next step promises half of the slope. What is left beyond it shows in the recent gains.
        const double left = slope + recent_gain;
        if (!(slope > 0) || left < limits.tolerance ||
            (evaluations > 1 && value + 2 * left + 2 < limits.target))
            return {value, true};
        double share = trusted_share(density.parameters(), point, selection, step);
        Point next;
        double gain = 0;
        for (int attempt = 0;; ++attempt) {
            next = point;
            selection.shift(next, step, share);
            gain = density.guide(density.surrogate(next, selection, next_gradient)) - value;
            ++evaluations;
            if (gain > 1e-4 * share * slope) break;
            if (attempt == 5) return {value, true};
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
    return {value, false};
}

double optimise_branches(Density& density, Point& point, const std::vector<int>& branches,
                         const OptimiserLimits& limits) {
    density.focus(point, branches);
    return Optimiser().climb(density, point, {0, branches}, limits).value;
}

}  // namespace genetide
