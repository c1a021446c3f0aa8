// The bootstrap over families: for the support of one fit, and for the comparison of several.
#pragma once

#include <span>

#include "fit/ml_fit.hpp"

namespace genetide {

/// Refits so many resampled tables, or as many as there is time for, and sets the fit's intervals and
/// supports.
void bootstrap(const Table& table, const Problem& problem, const FitOptions& options, int replicates,
               Fit& fit, FitProgress* progress = nullptr);

/// One candidate against the most likely.
struct FitComparison {
    double difference = 0;      ///< In log-likelihood.
    double standard_error = 0;  ///< Of that, from its spread over families (Kishino and Hasegawa 1989).
    /// The share of resampled tables in which it is the most likely, without refitting (Kishino, Miyata and
    /// Hasegawa 1990). Ties are shared.
    double rell = 0;
};

std::vector<FitComparison> compare_fits(std::span<const Fit> fits, std::uint64_t seed);
/// The first of the most likely.
int best_fit(std::span<const Fit> fits);

}  // namespace genetide
