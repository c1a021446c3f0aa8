#include "likelihood/bounds.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "likelihood/pruning.hpp"
#include "likelihood/survivors.hpp"

namespace genetide {
namespace {

/// A leaf's table has an entry for each copy number below the bound and each up to its count.
constexpr double most_leaf_transitions = 4e6;

}  // namespace

std::vector<int> class_bounds(const Rows& rows, const ExactKernel& exact, const Tree& tree,
                              const Coefficients& coefficients, double tolerance, const Team& team,
                              const StopSignal& stop, std::span<const int> start) {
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
            trial[i] = allowed[i] >= 1 ? 0 : std::max(start.empty() ? 0 : start[i], 4);
        }
    }
    std::vector<char> is_left_out(rows.size());
    while (std::ranges::any_of(trial, [](int bound) { return bound > 0; })) {
        const auto pruned =
            PruningKernel(rows, {}, classes, trial, team).log_probabilities(tree, coefficients, stop);
        for (int i = 0; i < trial.size(); ++i) {
            if (trial[i] == 0) continue;
            const int row = i % rows.size();
            const unsigned bound = bounds[i] = std::exchange(trial[i], 0);
            const double lost = -std::expm1(pruned[i] - exact.by_class(row)[i / rows.size()]);
            if (!(std::abs(lost) > allowed[i])) continue;
            const auto next =
                static_cast<int>(bound + std::max(4U, std::bit_floor(bound) / (bound < 64 ? 4 : 2)));
            if (next > largest_pruning_bound || 1.0 * next * rows[row].largest > most_leaf_transitions) {
                is_left_out[row] = 1;
            } else {
                trial[i] = next;
            }
        }
    }
    for (int i = 0; i < bounds.size(); ++i) {
        if (is_left_out[i % rows.size()] != 0) bounds[i] = 0;
    }
    return bounds;
}

std::vector<int> survivor_bounds(const Rows& rows, const ExactKernel& exact, const Tree& tree,
                                 const Coefficients& coefficients, double tolerance, const Team& team,
                                 const StopSignal& stop) {
    std::vector<int> bounds(rows.size());
    std::vector<int> trial(rows.size(), 3);
    while (std::ranges::any_of(trial, [](int bound) { return bound > 0; })) {
        SurvivorKernel surrogate(rows, {}, coefficients.classes, trial, team);
        const auto kept = surrogate.log_probabilities(tree, coefficients, stop);
        for (int row = 0; row < rows.size(); ++row) {
            if (trial[row] == 0) continue;
            const int bound = bounds[row] = std::exchange(trial[row], 0);
            const double lost = exact.log_probability(row) - kept[row];
            if (!(lost > tolerance / 2 / std::sqrt(rows[row].families))) continue;
            const int next = bound + std::max(1, bound / 4);
            // A bound above the total cuts nothing, so what is lost then is lost to underflow.
            const bool can_rise = next <= largest_pruning_bound &&
                                  (bound <= rows[row].total || !rows.gaps()[rows[row].gap].genomes.empty());
            (can_rise ? trial : bounds)[row] = can_rise ? next : 0;
        }
    }
    return bounds;
}

std::vector<Precision> survivor_precisions(const Rows& rows, std::span<const int> bounds, const Tree& tree,
                                           const Coefficients& coefficients, const Team& team,
                                           const StopSignal& stop) {
    // Rounding stays a hundred times below this. Underflow does not.
    constexpr double tolerance = 1e-3;
    if (coefficients.classes <= survivor_lanes(coefficients.classes, Precision::full)) return {};
    const auto log_probabilities = [&](std::span<const Precision> precisions) {
        SurvivorKernel surrogate(rows, {}, coefficients.classes, bounds, team, precisions);
        return surrogate.log_probabilities(tree, coefficients, stop);
    };
    std::vector precisions(rows.size(), Precision::single);
    const auto full = log_probabilities({});
    const auto single = log_probabilities(precisions);
    for (int row = 0; row < rows.size(); ++row) {
        if (!(std::abs(full[row] - single[row]) < tolerance)) precisions[row] = Precision::full;
    }
    return precisions;
}

}  // namespace genetide
