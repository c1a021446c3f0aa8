// Families' histories averaged over the planned samples, a stretch of the table at a time.
#pragma once

#include <array>
#include <vector>

#include "history/ancestry/family_posterior.hpp"
#include "history/ancestry/family_rates.hpp"
#include "history/ancestry/sample_plan.hpp"
#include "history/ancestry/totals.hpp"

namespace genetide {

/// By the places of `quantity`, less the last.
using NodeAverages = std::array<float, quantity::squared_genes>;

/// Per planned sample and node of the reported tree.
using SampleTotals = std::vector<std::vector<NodeTotals>>;

struct FamilyAverage {
    std::vector<NodeAverages> nodes;  ///< Of the reported tree.
    ClassMeans classes;
    double log_probability = 0;  ///< Among all families, observable or not.
    bool cut_off = false;
};

/// Per row. Adds the rows' families to `totals`. `tolerance` is as in FamilyPosteriors::visit.
std::vector<FamilyAverage> average_rows(const Model& model, const SamplePlan& plan,
                                        FamilyPosteriors& distinct, double tolerance, SampleTotals& totals);

}  // namespace genetide
