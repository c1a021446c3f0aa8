#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "report/change_figures.hpp"
#include "report/text.hpp"
#include "summary/wgd_evidence.hpp"
#include "summary/wording.hpp"

namespace genetide::report {
namespace {

/// So that the page stays small enough to send by mail.
constexpr std::size_t most_listed_rows = 10'000;

std::string genes_cell(double genes) {
    return std::isfinite(genes) ? count_text(std::round(genes * 10) / 10) : "?";
}

void add_changes(Page& page, const Results& results) {
    const AncestryResults& ancestry = *results.ancestry;
    std::map<int, int> places;
    std::vector<TableRow> histories;
    for (const FamilyHistory& history : ancestry.histories) {
        places.emplace(history.family, histories.size());
        std::ranges::transform(history.genes, std::back_inserter(histories.emplace_back()), genes_cell);
    }
    TextTable table{{{"Family", CellKind::text},
                     {"Branch to", CellKind::text},
                     {"Change", CellKind::text},
                     {"Genes before"},
                     {"After"},
                     {"q"}}};
    for (const std::string& name : ancestry.annotation_names) table.columns.push_back({name, CellKind::text});
    std::vector<std::pair<int, int>> links;
    for (const SignificantChange& change : ancestry.significant) {
        if (links.size() == most_listed_rows) break;
        const FamilyResult& family = ancestry.families[change.family];
        table.rows.push_back({family.name, ancestry.nodes[change.node].name,
                              direction_name(change.is_expansion()), fmt::format("{:.1f}", change.before),
                              fmt::format("{:.1f}", change.after), fmt::format("{:.2g}", change.q_value)});
        std::ranges::transform(family.annotations, std::back_inserter(table.rows.back()), figure_label);
        links.emplace_back(change.node, places.contains(change.family) ? places.at(change.family) : -1);
    }
    page.subheading("Significant changes");
    page.paragraph(fmt::format(
        "Click a branch's numbers above for its families, and a row for that family's genes on the tree. {} "
        "in significant_changes.tsv.",
        links.size() < ancestry.significant.size() ? "Only the surest are here; all are" : "They are also"));
    page.linked_table(table, links, histories, family_figure(results));
}

void add_enrichment(Page& page, const AncestryResults& ancestry) {
    page.subheading("Enriched functions");
    page.paragraph(
        ancestry.terms_note +
        " Each term was compared with what annotated families of the same sizes would give. All tests are "
        "in enrichment.tsv.");
    if (ancestry.enriched.empty()) return page.paragraph("No term is enriched.");
    TextTable table{{{"Branch to", CellKind::text},
                     {"Change", CellKind::text},
                     {"Term", CellKind::text},
                     {"Description", CellKind::text},
                     {"Families"},
                     {"Expected"},
                     {"Of all changed"},
                     {"q"},
                     {"Only repeats", CellKind::text}}};
    for (const Enrichment& each : ancestry.enriched) {
        if (table.rows.size() == most_listed_rows) break;
        table.rows.push_back({ancestry.nodes[each.node].name, direction_name(each.is_expansion), each.term,
                              each.description, std::to_string(each.families),
                              fmt::format("{:.1f}", each.expected), std::to_string(each.changed),
                              fmt::format("{:.2g}", each.q_value), each.repeats});
    }
    page.searchable_table(table);
}

}  // namespace

void add_wgds(Page& page, const Results& results) {
    TextTable table{{{"Event", CellKind::text},
                     {"Retention"},
                     {"Robust 95%"},
                     {"log10 Bayes factor"},
                     {"Verdict", CellKind::text}}};
    for (const WgdEvidence& each : wgd_evidence(results.summary)) {
        table.rows.push_back({each.name + ": " + each.event,
                              rounded(each.retention->estimate.mean, each.retention->estimate),
                              rounded_robust_interval(*each.retention),
                              fmt::format("{:.1f}", each.log10_bayes_factor), each.verdict});
    }
    if (table.rows.empty()) return;
    page.subheading("Whole-genome duplications");
    page.table(table);
    page.note(
        "The Bayes factor is against a retention of 0, and allows for the scatter among tables. It assumes "
        "the model. Unless that passes its checks, an event counts as supported only if it also adds more "
        "copies than the ordinary duplications on its branch.");
}

void add_expansions(Page& page, const Results& results) {
    if (!results.ancestry) return;
    const AncestryResults& ancestry = *results.ancestry;
    page.section("Expansions");
    page.paragraph(significance_in_words(ancestry));
    page.figure("expansions", expansions_figure(results), "Families that grew and shrank",
                fmt::format("Each node has the expected numbers for the branch that leads to it.{}",
                            ancestry.has_tests ? " A change is significant if families like it, by their "
                                                 "changes elsewhere, seldom make one as large on that branch."
                                               : ""));
    if (!ancestry.significant.empty()) add_changes(page, results);
    if (!ancestry.terms_note.empty()) add_enrichment(page, ancestry);
    page.figure("rates", rates_figure(results), "Rates along the tree",
                has_branch_rates(ancestry) ? "Each branch's mean factor on the rate."
                                           : "The model has the same rates on all branches, so these are the "
                                             "families that changed per unit of length.");
}

}  // namespace genetide::report
