// What `fit` writes and prints, and how its folder is read again.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/parallel.hpp"
#include "history/ancestry/tidy_table.hpp"
#include "inference/fit/ml_fit.hpp"
#include "job/store/stored_job.hpp"
#include "results/summary/summary.hpp"

namespace genetide {

struct FitResults {
    StoredJob job;  ///< With the best of the candidate trees.
    std::string command;
    std::vector<Fit> fits;                   ///< One per candidate tree.
    std::vector<FitComparison> comparisons;  ///< Likewise, if there are several.
    int best = 0;
};

/// Where a fit keeps its table and its model. They are apart, since a fit may share the folder of a run.
RunFolder inputs_of_fit(const RunFolder& folder);

/// Replaces the files of any earlier fit, and removes its ancestors and its report. fit.json comes last, so
/// that it marks a complete set. If `stop` cancels the families' rates, the best fit gets a warning.
void write_fit(const std::filesystem::path& folder, FitResults& results,
               std::span<const Categories> categories, const StopSignal& stop);

/// A few lines for a terminal.
std::string fit_text(const FitResults& results);

/// Whether the folder holds a complete fit, and no run.
bool holds_fit(const RunFolder& folder);
/// Throws InputError, with what to do instead, for a fit from before fits kept their inputs.
StoredJob read_fitted_job(const RunFolder& folder);

struct StoredFit {
    Fit fit;          ///< Its state and what fit.json says.
    Summary summary;  ///< The status and the tree, with no samples.
};
/// `job` is the folder's. Throws InputError if fit.json is damaged.
StoredFit read_fit(const RunFolder& folder, const StoredJob& job);

}  // namespace genetide
