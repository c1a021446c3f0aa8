#pragma once

#include <map>
#include <string>

#include "inference/trace/run_folder.hpp"
#include "input/table.hpp"
#include "results/summary/summary.hpp"

namespace genetide {

struct Fit;
struct MlEstimate;

/// What a report shows beside a summary and the folder's ancestors.
struct ReportInputs {
    const Table* table = nullptr;  ///< Null if the folder has lost it.
    SetAside set_aside{};
    /// If the page is of a fit. The summary then has only its status and its tree.
    const Fit* fit = nullptr;
};

/// How trees are drawn. Nodes go by their names.
struct FigureStyle {
    double width = 680;  ///< In pixels of 1/96 inch; this is 180 mm.
    std::string clade{};
    std::vector<std::string> folded{};  ///< Without any, a tree too large for a page is folded to fit,
    bool folds_nothing = false;         ///< unless this is set.
    std::map<std::string, std::string> names{};  ///< Other names for genomes.
    std::string trait{};
    std::string family{};  ///< In place of any other figure.
};

/// Writes report.html and its figures.
void write_report(const RunFolder& folder, const Summary& summary, const ReportInputs& inputs);
/// One of them as SVG, by the name of its file without the ending. Throws InputError if there is none.
std::string draw_figure(const RunFolder& folder, const Summary& summary, const ReportInputs& inputs,
                        const std::string& name, const FigureStyle& style);

/// The standard error, or why there is none.
std::string error_text(const MlEstimate& estimate);

/// The report of a fit shows only ancestors with this note, and none at other rates that share its folder.
constexpr const char* fit_ancestors_note =
    "The ancestors take the fitted tree and rates as known, so their intervals and probabilities leave out "
    "the uncertainty of those estimates.";

}  // namespace genetide
