// The tables with rows for families at nodes. They are written as the families come, and never held.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "history/ancestry/family_averages.hpp"
#include "history/ancestry/results.hpp"
#include "history/ancestry/tidy_table.hpp"

namespace genetide {

/// Takes a family's number, and at every node its averages and the p-value of its change, if it was tested.
using HistorySink = std::function<void(int family, std::span<const NodeAverages>, std::span<const float>)>;

/// Writes ancestors.tsv, changes.tsv, listed_changes.tsv and annotation_totals.tsv from the families that
/// `produce` passes on, and counts the listed changes in `results`, whose tree and node names must be set.
void write_history_tables(const std::filesystem::path& folder, const Table& table, const SamplePlan& plan,
                          std::span<const Categories> categories, AncestryResults& results,
                          const std::function<void(const HistorySink&)>& produce);

}  // namespace genetide
