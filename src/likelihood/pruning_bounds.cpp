#include "likelihood/pruning_bounds.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "likelihood/pruning.hpp"

namespace genetide {

std::vector<int> pruning_bounds(const Rows& rows, const ExactKernel& exact, const Tree& tree,
                                const Coefficients& coefficients, double tolerance, const Team& team) {
    std::vector<int> bounds(rows.size(), 0);
    std::vector<int> trial(rows.size(), 4);
    for (unsigned bound = 4;
         bound <= largest_pruning_bound && *std::max_element(trial.begin(), trial.end()) > 0;) {
        PruningKernel surrogate(rows, {}, coefficients.classes, trial, team);
        surrogate.log_likelihood(tree, coefficients);
        const auto pruned = surrogate.log_probabilities();
        bound += std::max(4U, std::bit_floor(bound) / (bound < 64 ? 4 : 2));
        for (int row = 0; row < rows.size(); ++row) {
            if (trial[row] == 0) continue;
            // Where a bound is far too low, the surrogate's floor can lie above the exact value.
            const double error = std::abs(exact.log_probability(row) - pruned[row]);
            const bool fits = std::isinf(exact.log_probability(row)) ||
                              !(std::sqrt(rows[row].families) * error > tolerance);
            if (fits) bounds[row] = trial[row];
            trial[row] = fits ? 0 : static_cast<int>(bound);
        }
    }
    return bounds;
}

}  // namespace genetide
