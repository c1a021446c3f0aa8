// The figures to publish, each with a 95% range that allows for the model being wrong.
//
// The posterior takes the model as true. The families' errors then cancel, and the interval of a sum over
// thousands of them is far too narrow. Real errors are shared, and two kinds can be measured:
// - how far the figure moves under the other good models, and at the other peaks that a search found;
// - how far it moves if every doubtful family leans the same way. Shifting all log odds by d moves a sum of
//   probabilities by d times the sum of p (1 - p), which is the sum of the families' variances.
// A range reaches as far as these two and the posterior's interval do together, added as independent errors
// are.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "history/ancestry/family_averages.hpp"
#include "history/ancestry/results.hpp"

namespace genetide {

/// By the places of `quantity`.
using NodeMeans = std::array<double, quantity::summed>;

/// The sums over the table's families under another model, or at another peak.
struct RivalTotals {
    bool is_other_model = true;
    std::vector<NodeMeans> nodes;  ///< Without values where its tree lacks the clade.
};

/// A model without rates for single branches can explain small genomes only by a long decay from a huge root.
/// So a rival counts only if no ancestor has over twice the genes of the results' largest genome or ancestor.
bool is_believable(const RivalTotals& rival, const AncestryResults& results);

/// Of the sizes and the branches' totals, whose means and intervals must be set.
void set_ranges(const SamplePlan& plan, const SampleTotals& in_table, std::span<const RivalTotals> rivals,
                AncestryResults& results);

/// For a dated tree.
void set_turnover(const SamplePlan& plan, const SampleTotals& in_table, std::span<const RivalTotals> rivals,
                  AncestryResults& results);

}  // namespace genetide
