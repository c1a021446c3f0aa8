#include <fmt/format.h>

#include <array>
#include <cmath>

#include "report/sections.hpp"
#include "report/text.hpp"
#include "summary/wording.hpp"

namespace genetide::report {
namespace {

/// By the column's name, or by what follows the group's or the clade's.
std::string meaning_of(const std::string& column) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 11> meanings{{
        {"duplication", "A gene gains a copy"},
        {"transfer", "A family gains a gene from outside"},
        {"loss", "A gene is lost"},
        {"share", "The group's share of the families"},
        {"treeLength", "The sum of all branch lengths"},
        {"gammaShape", "Smaller: families differ more in speed"},
        {"rootMean", "Genes per family at the root"},
        {"rootShape", "Smaller: families at the root differ more in size"},
        {"duplicationSpread", "How much duplication varies among branches"},
        {"transferSpread", "How much transfer varies among branches"},
        {"lossSpread", "How much loss varies among branches"},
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
                 parameter.unit,
                 meaning_of(parameter.name),
                 "",
                 ""};
    if (const std::optional<ColumnDiagnostics>& found = parameter.diagnostics) {
        row[5] = (found->ess < required_ess ? "⚠ " : "") + count_text(std::floor(found->ess));
        row[6] = fmt::format("{}{}", found->rhat < rhat_limit ? "" : "⚠ ", rounded_down(found->rhat, 3));
    }
    return row;
}

}  // namespace

void add_verdict(Page& page, const Results& results) {
    const Summary& summary = results.summary;
    const Verdict verdict = verdict_on(summary);
    page.open_box(summary.assessment.converged ? Tone::good : Tone::warning, verdict.headline);
    page.paragraph(verdict.detail);
    if (summary.has_posterior()) page.list(verdict.first_problems());
    page.paragraph(verdict.advice);
    page.close();
    if (!verdict.warnings.empty()) {
        page.open_box(Tone::warning, "Take care");
        for (const std::string& warning : verdict.warnings) page.paragraph(warning);
        page.close();
    }
    if (!summary.status.prior_only) return;
    page.open_box(Tone::warning, "The prior only");
    page.paragraph(
        "The likelihood was off. This page shows what the priors assume, not what the table says.");
    page.close();
}

void add_rates(Page& page, const Results& results) {
    TextTable table{{{"Parameter", CellKind::text},
                     {"Mean"},
                     {"95% interval"},
                     {"Unit", CellKind::text},
                     {"Meaning", CellKind::text},
                     {"ESS"},
                     {"R‑hat"}}};
    for (const Parameter& parameter : results.summary.parameters) {
        if (!is_density(parameter.name)) table.rows.push_back(rate_row(parameter));
    }
    if (table.rows.empty()) return;
    page.section("Rates");
    page.table(table);
    page.note(fmt::format(
        "{}Transfer stands for any gain from outside, new genes included. Intervals are the narrowest that "
        "hold "
        "95% of the samples (HPD). ESS is the number of independent samples that they are worth, and should "
        "reach {}. R-hat compares the runs, and should be below {}.",
        results.summary.status.dated ? ""
                                     : "Without dates the loss rate is the unit of time: along a branch of "
                                       "length 1, a gene expects one loss. ",
        required_ess, rhat_limit));
}

}  // namespace genetide::report
