#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "results/report/change_figures.hpp"
#include "results/report/text.hpp"
#include "results/summary/wgd_evidence.hpp"
#include "results/summary/wording.hpp"

namespace genetide::report {
namespace {

/// The tree to explore and enrichment.tsv have the rest.
constexpr std::size_t most_listed_terms = 25;

void add_enrichment(Page& page, const AncestryResults& ancestry) {
    page.subheading("Enriched functions");
    page.paragraph(ancestry.terms_note +
                   " Each term was compared with what annotated families of the same sizes would give. The "
                   "surest are here, and all are in enrichment.tsv.");
    if (ancestry.enriched.empty()) return page.paragraph("No term is enriched.");
    TextTable table{{{"Term", CellKind::term},
                     {"q"},
                     {"Branch to", CellKind::branch},
                     {"Change", CellKind::text},
                     {"Families"},
                     {"Expected"},
                     {"Description", CellKind::text}}};
    for (const Enrichment& each : ancestry.enriched) {
        if (table.rows.size() == most_listed_terms || !each.repeats.empty()) continue;
        table.rows.push_back({each.term, fmt::format("{:.2g}", each.q_value), ancestry.nodes[each.node].name,
                              direction_name(each.is_expansion), std::to_string(each.families),
                              fmt::format("{:.1f}", each.expected), each.description});
    }
    page.table(table);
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
                            ancestry.has_tests ? " A change is significant if the genome's families of that "
                                                 "size seldom make one as large on that branch."
                                               : ""));
    if (!ancestry.terms_note.empty()) add_enrichment(page, ancestry);
    page.figure("rates", rates_figure(results), "Rates along the tree",
                has_branch_rates(ancestry) ? "Each branch's mean factor on the rate."
                                           : "The model has the same rates on all branches, so these are the "
                                             "families that changed per unit of length.");
}

}  // namespace genetide::report
