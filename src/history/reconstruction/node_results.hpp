// Genome sizes, totals of changes and unusual branches.
#pragma once

#include <span>
#include <vector>

#include "history/ancestry/family_averages.hpp"
#include "history/ancestry/results.hpp"
#include "history/checks/predictions.hpp"

namespace genetide {

/// A node's totals of each of change_kinds.
constexpr std::array<ChangeTotal NodeResult::*, change_kinds.size()> change_totals{
    &NodeResult::gains, &NodeResult::losses, &NodeResult::expansions, &NodeResult::contractions};

/// `in_table` and `unobserved` are the sums over the table's families and over all others.
void set_totals(const SamplePlan& plan, const SampleTotals& in_table, const SampleTotals& unobserved,
                AncestryResults& results);

/// From all states that hold each branch. Only for models whose rates vary by branch.
void set_branch_factors(const Model& model, std::span<const State> states, AncestryResults& results);

/// What the model predicts for each branch's totals.
void set_expected_changes(const Predictions& predictions, AncestryResults& results);

/// Marks the branches on which the genome surely grew or shrank, and by much. The ranges must be set.
void mark_unusual_branches(AncestryResults& results);

/// The names of the ancestors whose whole range lies above nearly all the genomes that descend from them.
std::vector<std::string> oversized_ancestors(const AncestryResults& results);

void set_wgds(const Model& model, const SamplePlan& plan, AncestryResults& results);

/// The names of the branches without a whole-genome duplication that look as if they had one.
std::vector<std::string> branches_like_wgd(const Model& model, const AncestryResults& results);

}  // namespace genetide
