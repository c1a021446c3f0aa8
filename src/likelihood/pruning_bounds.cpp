#include "likelihood/pruning_bounds.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "likelihood/pruning.hpp"

namespace genetide {

std::vector<int> class_bounds(const Rows& rows, const ExactKernel& exact, const Tree& tree,
                              const Coefficients& coefficients, double tolerance, const Team& team,
                              const StopSignal& stop) {
    const int classes = coefficients.classes;
    std::vector<int> bounds(static_cast<std::size_t>(classes) * rows.size());
    std::vector<int> trial(bounds.size());
    // The share of its own probability that a class may lose in a row.
    std::vector<double> allowed(bounds.size());
    for (int row = 0; row < rows.size(); ++row) {
        const double most = std::min(tolerance / 2 / std::sqrt(rows[row].families), 0.5 / classes);
        for (int k = 0; k < classes; ++k) {
            const int i = k * rows.size() + row;
            allowed[i] = most / (coefficients.weights[k] *
                                 std::exp(exact.by_class(row)[k] - exact.log_probability(row)));
            // An impossible row gives no number here and below, and so gets the lowest bound in all classes.
            trial[i] = allowed[i] >= 1 ? 0 : 4;
        }
    }
    for (unsigned bound = 4; bound <= largest_pruning_bound && std::ranges::max(trial) > 0;) {
        PruningKernel surrogate(rows, {}, classes, trial, team);
        surrogate.stop_on(stop);
        surrogate.log_likelihood(tree, coefficients);
        const auto pruned = surrogate.log_probabilities();
        bound += std::max(4U, std::bit_floor(bound) / (bound < 64 ? 4 : 2));
        for (int i = 0; i < trial.size(); ++i) {
            if (trial[i] == 0) continue;
            const double lost = -std::expm1(pruned[i] - exact.by_class(i % rows.size())[i / rows.size()]);
            bounds[i] = trial[i];
            trial[i] = std::abs(lost) > allowed[i] ? static_cast<int>(bound) : 0;
        }
    }
    for (int i = 0; i < trial.size(); ++i) {
        for (int k = 0; k < classes && trial[i] > 0; ++k) bounds[k * rows.size() + i % rows.size()] = 0;
    }
    return bounds;
}

std::vector<int> pruning_bounds(const Rows& rows, const ExactKernel& exact, const Tree& tree,
                                const Coefficients& coefficients, double tolerance, const Team& team,
                                const StopSignal& stop) {
    const auto by_class = class_bounds(rows, exact, tree, coefficients, tolerance, team, stop);
    std::vector<int> bounds(rows.size());
    for (int i = 0; i < by_class.size(); ++i)
        bounds[i % rows.size()] = std::max(bounds[i % rows.size()], by_class[i]);
    return bounds;
}

}  // namespace genetide
