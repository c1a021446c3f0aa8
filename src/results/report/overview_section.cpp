#include <fmt/format.h>

#include <array>
#include <cmath>

#include <algorithm>
#include "core/text.hpp"
#include "results/report/sections.hpp"
#include "results/report/text.hpp"
#include "results/summary/reliability.hpp"
#include "results/summary/verdict_text.hpp"
#include "results/summary/wording.hpp"

namespace genetide::report {
namespace {

/// By the column's name, or by what follows the group's or the clade's.
std::string meaning_of(const std::string& column) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 29> meanings{{
        {"duplication", "A gene gains a copy"},
        {"transfer", "A family gains a gene from outside"},
        {"loss", "A gene is lost"},
        {"share", "The group's share of the families"},
        {"treeLength", "The sum of all branch lengths"},
        {"gammaShape", "Smaller: families differ more in speed"},
        {"rootMean", "Genes at the root per family, counting the families that are in no table"},
        {"stemGenes", "The same at the top of the stem that leads to the root"},
        {"stemLength", "How long families evolved before the root"},
        {"rootDispersion", "Larger: families at the root differ more in size"},
        {"rootShape", "Smaller: families at the root differ more in size"},
        {"rootTailShare", "The root's genes that are in large families"},
        {"rootTailSize", "Larger: the root's largest families are larger"},
        {"retention", "New copies that were kept"},
        {"age", "When the genome was duplicated"},
        {"split", "A gene is counted twice"},
        {"missed", "A gene is not counted"},
        {"spurious", "A family gets a gene that does not exist"},
        {"errorSpread", "How much the error varies among genomes"},
        {"logError", "Above 0: more errors than most genomes"},
        {"duplicationSpread", "How much duplication varies among branches"},
        {"transferSpread", "How much transfer varies among branches"},
        {"lossSpread", "How much loss varies among branches"},
        {"lossTiltSpread", "How much branches differ in which families they lose"},
        {"transferTiltSpread", "How much branches differ in which families they gain"},
        {"duplicationSd", "How much duplication varies among families"},
        {"lossSd", "How much loss varies among families"},
        {"transferSd", "How much transfer varies among families"},
        {"rootSd", "How much the size at the root varies among families"},
    }};
    const std::string_view name = std::string_view(column).substr(column.rfind('.') + 1);
    for (const auto& [known, meaning] : meanings) {
        if (name == known) return std::string(meaning);
    }
    return "";
}

TableRow rate_row(const Parameter& parameter) {
    TableRow row{parameter.name,
                 rounded(parameter.estimate.mean, parameter.estimate),
                 rounded_interval(parameter.estimate),
                 rounded_robust_interval(parameter),
                 parameter.unit,
                 meaning_of(parameter.name),
                 "",
                 ""};
    if (const std::optional<ColumnDiagnostics>& found = parameter.diagnostics) {
        row[6] = (found->ess < required_ess ? "⚠ " : "") + count_text(std::floor(found->ess));
        row[7] = fmt::format("{}{}", found->rhat < rhat_limit ? "" : "⚠ ", rounded_down(found->rhat, 3));
    }
    return row;
}

void add_finding(Page& page, const char* question, const Finding& finding) {
    page.open_box(!finding.answer   ? Tone::neutral
                  : *finding.answer ? Tone::good
                                    : Tone::warning,
                  finding.headline, question);
    page.list(finding.details);
    page.paragraph(join(finding.consequences, " "));
    page.paragraph(finding.advice);
    page.close();
}

void add_mode(Page& page, const Candidate& chosen, const JobStatus& status) {
    TextTable table{{{"Parameter", CellKind::text},
                     {"At the mode"},
                     {"Unit", CellKind::text},
                     {"Meaning", CellKind::text}}};
    for (const bool is_main : {true, false}) {
        for (const auto& [name, value] : chosen.estimates) {
            if (is_main_parameter(name) != is_main) continue;
            table.rows.push_back({name, fmt::format("{:.3g}", value),
                                  status.units.contains(name) ? status.units.at(name) : "",
                                  meaning_of(name)});
        }
    }
    page.open_fold("Parameters");
    page.table(table);
    page.note("Preliminary: the intervals come with the samples.");
    page.close();
}

}  // namespace

void add_findings(Page& page, const Results& results) {
    const Summary& summary = results.summary;
    if (summary.status.prior_only) return;
    const Finding fits = fit_finding(summary);
    const Finding holds = robustness_finding(summary);
    page.section("Findings");
    page.list(main_findings(summary));
    page.open_box(summary.assessment.converged ? Tone::good : Tone::warning,
                  verdict_on(summary).headline + '.');
    page.note(
        fmt::format("{} {}. {} {}. Brackets hold 95% ranges, which allow for the model being wrong. More is "
                    "under Diagnostics.",
                    fit_question, fits.headline, robustness_question, holds.headline));
    page.close();
}

void add_verdict(Page& page, const Results& results) {
    const Summary& summary = results.summary;
    const Verdict verdict = verdict_on(summary);
    page.section("Diagnostics");
    page.open_box(summary.assessment.converged ? Tone::good : Tone::warning, verdict.headline,
                  convergence_question);
    page.paragraph(verdict.detail);
    if (summary.has_posterior()) page.list(verdict.first_problems());
    page.paragraph(verdict.advice);
    page.close();
    if (!verdict.warnings.empty()) {
        page.open_box(Tone::warning, "Take care");
        for (const std::string& warning : verdict.warnings) page.paragraph(warning);
        page.close();
    }
    if (!summary.status.prior_only) {
        add_finding(page, fit_question, fit_finding(summary));
        add_finding(page, robustness_question, robustness_finding(summary));
        return;
    }
    page.open_box(Tone::warning, "The prior only");
    page.paragraph(
        "The likelihood was off. This page shows what the priors assume, not what the table says.");
    page.close();
}

void add_rates(Page& page, const Results& results) {
    const JobStatus& status = results.summary.status;
    if (const Candidate* chosen = status.robustness.chosen();
        chosen != nullptr && !results.summary.has_posterior())
        return add_mode(page, *chosen, status);
    TextTable table{{{"Parameter", CellKind::text},
                     {"Mean"},
                     {"95% interval"},
                     {"Robust 95%"},
                     {"Unit", CellKind::text},
                     {"Meaning", CellKind::text},
                     {"ESS"},
                     {"R‑hat"}}};
    for (const Parameter& parameter : results.summary.parameters) {
        if (!is_density(parameter.name)) table.rows.push_back(rate_row(parameter));
    }
    if (table.rows.empty()) return;
    page.open_fold("Parameters", !results.ancestry || !results.summary.assessment.converged);
    page.table(table);
    page.note(
        fmt::format("{}Transfer stands for any gain from outside, new genes included. Intervals are the "
                    "narrowest that hold 95% of the samples (HPD), and assume that the model is right. The "
                    "robust ones are widened to how much the estimate would scatter among tables of other "
                    "families; report those. ESS is the number of independent samples that they are worth, "
                    "and should reach {}. R-hat compares the runs, and should be below {}.",
                    results.summary.status.dated ? ""
                                                 : "Without dates the loss rate is the unit of time: along a "
                                                   "branch of length 1, a gene expects one loss. ",
                    required_ess, rhat_limit));
    page.close();
}

void add_ladder(Page& page, const Results& results) {
    const std::vector<Candidate>& ladder = results.summary.status.robustness.ladder;
    if (ladder.empty()) return;
    const double best = std::ranges::max(ladder, {}, &Candidate::held_out).held_out;
    TextTable table{{{"Families", CellKind::text},
                     {"Branches", CellKind::text},
                     {"Root", CellKind::text},
                     {"Held out"},
                     {"Behind the best"},
                     {"Standard error"}}};
    std::vector<std::string> rates;
    for (const auto& [name, value] : results.summary.status.robustness.chosen()->estimates) {
        if (is_main_parameter(name)) table.columns.push_back({rates.emplace_back(name)});
    }
    table.columns.push_back({"", CellKind::text});
    for (const Candidate& candidate : ladder) {
        TableRow row{candidate.family_rates,
                     candidate.branch_rates,
                     candidate.root.empty() ? "usual" : candidate.root,
                     fmt::format("{:.3f}", candidate.held_out),
                     fmt::format("{:.3f}", best - candidate.held_out),
                     fmt::format("{:.3f}", candidate.standard_error)};
        for (const std::string& rate : rates)
            row.push_back(candidate.estimates.contains(rate)
                              ? fmt::format("{:.3g}", candidate.estimates.at(rate))
                              : "");
        row.emplace_back(candidate.chosen ? "chosen" : "");
        table.rows.push_back(row);
    }
    page.open_fold("The models that were compared");
    page.table(table);
    page.note(
        "Each model was fitted to a part of the families and scored on the rest, in log-likelihood per "
        "family. The simplest within a standard error of the best is chosen, but by-family rates only if "
        "they bring a tenth of the gain over gamma:4. The better ones were also fitted to the whole table. "
        "Their rates are those of a typical family on a typical branch, which each model defines in its own "
        "way.");
    page.close();
}

}  // namespace genetide::report
