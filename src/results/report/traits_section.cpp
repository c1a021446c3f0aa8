#include <fmt/format.h>

#include "core/text.hpp"
#include "results/report/sections.hpp"

namespace genetide::report {
namespace {

/// Families of one group share a row.
TextTable association_table(const AncestryResults& ancestry, const TraitResult& trait) {
    TextTable table{{{"Family", CellKind::family},
                     {"q"},
                     {"More genes"},
                     {"With", CellKind::text},
                     {"Pairs for"},
                     {"Against"},
                     {"Description", CellKind::text},
                     {"Same counts", CellKind::text}}};
    for (const Association& each : trait.families) {
        const std::string& name = ancestry.families.at(each.family).name;
        if (each.family != each.group && !table.rows.empty()) {
            table.rows.back().back() += name + ' ';
            continue;
        }
        table.rows.push_back({name, fmt::format("{:.2g}", each.q_value), fmt::format("{:.2g}", each.effect),
                              each.state.empty() ? "each unit" : each.state, std::to_string(each.supporting),
                              std::to_string(each.opposing), ancestry.description(each.family), ""});
    }
    table.trait = trait.name;
    return table;
}

}  // namespace

void add_traits(Page& page, const Results& results) {
    if (!results.ancestry || results.ancestry->traits.empty()) return;
    const AncestryResults& ancestry = *results.ancestry;
    page.section("Traits");
    page.paragraph(join(ancestry.traits_note, " ") +
                   " Choose a family to see its counts beside the trait on the tree.");
    for (const TraitResult& trait : ancestry.traits) {
        page.open_fold(trait_in_words(ancestry, trait), trait.associated > 0 || ancestry.traits.size() == 1);
        page.table(association_table(ancestry, trait));
        TextTable rates{
            {{"Rate", CellKind::text}, {"With", CellKind::text}, {"Factor"}, {"95% interval"}, {"p"}}};
        for (const auto& [rate, state, factor, p_value] : trait.rates)
            rates.rows.push_back(
                {rate, state.empty() ? "each standard deviation" : state, fmt::format("{:.3g}", factor.mean),
                 fmt::format("{:.3g} to {:.3g}", factor.low, factor.high), fmt::format("{:.2g}", p_value)});
        page.table(rates);
        TextTable terms{{{"Enriched term", CellKind::term},
                         {"Among families with", CellKind::text},
                         {"Families"},
                         {"q"},
                         {"Description", CellKind::text}}};
        for (const Enrichment& each : trait.enriched)
            terms.rows.push_back({each.term, each.is_expansion ? "more genes" : "fewer genes",
                                  std::to_string(each.families), fmt::format("{:.2g}", each.q_value),
                                  each.description});
        page.table(terms);
        page.close();
    }
    page.note(
        "A pair is two genomes that differ in both the trait and the family, on a part of the tree that no "
        "other pair uses. An association shows no cause: the family may follow anything else that goes with "
        "the trait. All tests are in associations.tsv.");
}

}  // namespace genetide::report
