// The clustering of Csűrös and Miklós (2006): each family goes to the group under whose rates it is most
// likely, each group's rates are fitted to its families, and so on until no family moves.
#pragma once

#include "fit/ml_fit.hpp"

namespace genetide {

/// The model has rate groups. The tree, the branch factors and the root's distribution, unless that is at
/// equilibrium, come from a fit with the same rates in all families, and are then held. The log-likelihood is
/// that of the mixture whose shares are the groups' sizes.
Fit fit_clusters(const Table& table, const Problem& problem, const FitOptions& options,
                 FitProgress* progress = nullptr);

}  // namespace genetide
