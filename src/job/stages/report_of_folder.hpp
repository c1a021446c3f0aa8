// The stage that writes the report, for a run or a fit.
#pragma once

#include "results/report/report.hpp"

namespace genetide {

void write_report_of(const RunFolder& folder);
/// As draw_figure.
std::string draw_figure_of(const RunFolder& folder, const std::string& name, const FigureStyle& style);

}  // namespace genetide
