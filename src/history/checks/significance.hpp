// Which families changed far more than the genome's families do, and on which branches.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "history/ancestry/family_averages.hpp"
#include "history/ancestry/results.hpp"
#include "inference/fit/refit.hpp"
#include "input/terms.hpp"

namespace genetide {

/// The null hypothesis: all families have the same rates, and each branch has rates of its own. It keeps the
/// filter, the genome duplications and the errors of `model`, and is fitted to the table on this rooted tree.
/// Bursts would inflate its rates, so it is fitted again without the families that the first fit finds
/// significant.
Process genome_wide_process(const Model& model, const Table& table, const Tree& tree, const StopSignal& stop);

/// All by the nodes of the reported tree.
struct TestedChanges {
    std::vector<int> row_of;                     ///< Per family.
    std::vector<std::vector<float>> p_values;    ///< Per distinct row.
    std::vector<SignificantChange> significant;  ///< The surest first.
    /// By row, of the families that have a significant change: the history with its jumps.
    std::map<int, std::vector<NodeAverages>> histories;
};

/// Tests every family on every branch against `null`, whose tree has the clades of `reported`.
TestedChanges test_changes(const Process& null, const Table& table, const Tree& reported, double fdr,
                           const StopSignal& stop);

/// Tests the significant changes again, against a model in which families differ.
void test_against_own_kind(const Process& own, const Table& table, const Tree& reported,
                           const StopSignal& stop, std::vector<SignificantChange>& changes);

/// By Benjamini and Hochberg, among `tests` of which the others have higher p-values.
std::vector<double> q_values(std::span<const double> p_values, double tests);

// Which functions are overrepresented among the families that changed significantly on a branch.

/// Under the null hypothesis, the changed families are a random draw from the annotated ones of like size
/// (Birch's exact test), since large families are significant more often and have other functions. Returns
/// the terms that any changed family has, the surest first. The q-values are over all branches and terms, and
/// a term is listed if its own is at most `level`.
std::vector<Enrichment> test_enrichment(const Table& table, const std::vector<Term>& terms,
                                        const std::vector<SignificantChange>& changes, double level);

}  // namespace genetide
