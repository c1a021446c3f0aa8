#pragma once

#include <string>

#include "summary/summary.hpp"
#include "trace/run_folder.hpp"

namespace genetide {

struct Fit;
struct MlEstimate;

/// Writes report.html and its figures. Shows the ancestors if the folder holds them. With `fit` the page is
/// of that, and `summary` has only its status and its tree.
void write_report(const RunFolder& folder, const Summary& summary, const Fit* fit = nullptr);
/// Of a run. Reads the traces first.
void write_report(const RunFolder& folder);

/// The standard error, or why there is none.
std::string error_text(const MlEstimate& estimate);

/// The report of a fit shows only ancestors with this note, and none at other rates that share its folder.
constexpr const char* fit_ancestors_note =
    "The ancestors take the fitted tree and rates as known, so their intervals and probabilities leave out "
    "the "
    "uncertainty of those estimates.";

}  // namespace genetide
