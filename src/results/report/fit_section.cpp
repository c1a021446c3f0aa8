#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"
#include "inference/fit/ml_fit.hpp"
#include "results/report/sections.hpp"
#include "results/report/text.hpp"

namespace genetide {

std::string error_text(const MlEstimate& estimate) {
    if (estimate.is_fixed) return "fixed";
    if (estimate.at_boundary) return "at a boundary";
    if (estimate.on_plateau) return "on a plateau";
    return std::isnan(estimate.standard_error) ? "-" : fmt::format("{:.3g}", estimate.standard_error);
}

namespace report {
namespace {

TextTable estimate_table(const Fit& fit, const JobStatus& status) {
    TextTable table{{{"Parameter", CellKind::text}, {"Estimate"}, {"Standard error"}}};
    if (fit.replicates > 1) table.columns.push_back({"Bootstrap 95%"});
    table.columns.push_back({"Unit", CellKind::text});
    for (const MlEstimate& each : fit.parameters) {
        TableRow row{each.name, fmt::format("{:.5g}", each.value), error_text(each)};
        if (fit.replicates > 1)
            row.push_back(each.interval
                              ? fmt::format("{:.4g} to {:.4g}", each.interval->front(), each.interval->back())
                              : "");
        row.push_back(status.units.contains(each.name) ? status.units.at(each.name) : "");
        table.rows.push_back(row);
    }
    return table;
}

}  // namespace

void add_fit(Page& page, const Results& results) {
    const Fit& fit = *results.inputs.fit;
    page.open_box(fit.converged ? Tone::good : Tone::warning,
                  fit.converged ? "A maximum-likelihood fit"
                                : "A maximum-likelihood fit that may be short of its maximum");
    page.paragraph("This page shows one set of estimates, and no Bayesian analysis.");
    if (!std::isnan(fit.log_likelihood)) {
        page.paragraph(fmt::format("The log-likelihood is {:.3f}, with {}; AIC {:.1f}, BIC {:.1f}.",
                                   fit.log_likelihood, counted(fit.free_parameters, "free parameter"),
                                   fit.aic(), fit.bic()));
    }
    if (fit.clustered_log_likelihood != 0) {
        page.paragraph(
            "The rate groups are those of a clustering, which exaggerates their differences. The "
            "log-likelihood and any ancestors are of the mixture of these groups, which is below its own "
            "maximum.");
    }
    page.close();
    if (!fit.warnings.empty()) {
        page.open_box(Tone::warning, "Take care");
        for (const std::string& warning : fit.warnings) page.paragraph(warning);
        page.close();
    }
    page.section("Rates");
    page.table(estimate_table(fit, results.summary.status));
    page.note(fmt::format(
        "{}Transfer stands for any gain from outside, new genes included. Standard errors come from the "
        "curvature of the likelihood, on the fitted topology; a dash means that none was computed.",
        results.summary.status.dated ? "" : "Without dates the loss rate is the unit of time. "));
}

void add_fit_methods(Page& page, const Results& results) {
    const JobStatus& status = results.summary.status;
    std::string text = fmt::format(
        "Copy numbers of {} gene families in {} were analysed with genetide {}, under the birth-and-death "
        "process of Csűrös and Miklós (2006). The model was {}. {} were estimated by maximum likelihood "
        "(seed {}).",
        count_text(status.families), counted(status.genomes.size(), "genome"), status.version, status.model,
        status.dated            ? "The dated tree was fixed, and the rates"
        : status.fixed_topology ? "The topology was given, and its branch lengths and the rates"
                                : "The topology, its branch lengths and the rates",
        status.seed);
    if (results.inputs.fit->replicates > 0) {
        text += fmt::format(
            " The bootstrap refitted {} of resampled families; fit_branches.tsv has what it gave for each "
            "branch.",
            counted(results.inputs.fit->replicates, "table"));
    }
    if (results.ancestry)
        text += " Ancestral gene content and changes on branches were inferred at the estimates.";
    page.section("Methods");
    page.paragraph(text);
    page.subheading("Command");
    page.preformatted(status.command);
}

}  // namespace report
}  // namespace genetide
