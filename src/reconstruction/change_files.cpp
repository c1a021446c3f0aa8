#include "reconstruction/change_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "ancestry/tidy_table.hpp"
#include "checks/enrichment.hpp"
#include "core/files.hpp"
#include "data/gene_names.hpp"
#include "data/tree_edit.hpp"

namespace genetide {
namespace {

/// An expansion has the genes of the genomes below its branch. A contraction may have left none there, and so
/// has those of all others.
void write_genes(const std::filesystem::path& folder, const Table& table, const AncestryResults& results) {
    std::vector<std::vector<const SignificantChange*>> of_family(table.families.size());
    for (const SignificantChange& change : results.significant) of_family[change.family].push_back(&change);
    write_tidy_table(
        folder / "significant_genes.tsv", {"node", "change", "family", "genome", "gene"},
        [&](TidyTable& out) {
            table.gene_names->visit(table, [&](int family, int genome, std::string_view gene) {
                for (const SignificantChange* change : of_family[family]) {
                    if (is_within(results.tree, genome, change->node) != change->is_expansion()) continue;
                    out.text(results.nodes[change->node].name).text(direction_name(change->is_expansion()));
                    out.text(table.families[family]).text(table.genomes[genome]).text(gene).end_row();
                }
            });
        });
    replace_file(folder / "background_genes.tsv",
                 [&](std::ostream& out) { table.gene_names->write(out, table); });
}

void write_enrichment(const std::filesystem::path& folder, const Table& table, const Terms& terms,
                      AncestryResults& results) {
    const std::vector<std::string> columns{"node",     "change",   "term",    "p_value",   "q_value",
                                           "families", "expected", "changed", "with_term", "description"};
    write_tidy_table(folder / "enrichment.tsv", columns, [&](TidyTable& out) {
        for (const Enrichment& each : test_enrichment(table, terms.terms, results.significant)) {
            out.text(results.nodes[each.node].name).text(direction_name(each.is_expansion)).text(each.term);
            out.number(each.p_value).number(each.q_value).number(each.families).number(each.expected);
            out.number(each.changed).number(each.with_term).text(each.description).end_row();
            if (each.q_value <= significant_q_value) results.enriched.push_back(each);
        }
    });
    write_tidy_table(folder / family_terms_file, {"family", "term", "description"}, [&](TidyTable& out) {
        for (const Term& term : terms.terms) {
            for (const int family : term.families)
                out.text(table.families[family]).text(term.name).text(term.description).end_row();
        }
    });
    results.terms_note = terms.note;
}

}  // namespace

void write_change_files(const std::filesystem::path& folder, const Table& table,
                        const std::optional<Terms>& terms, AncestryResults& results) {
    const std::vector<std::string> columns{"family",  "node",   "net",    "p_value",
                                           "q_value", "change", "before", "after"};
    write_tidy_table(folder / "significant_changes.tsv", columns, [&](TidyTable& out) {
        for (const SignificantChange& change : results.significant) {
            out.text(table.families[change.family])
                .text(results.nodes[change.node].name)
                .decimal(change.after - change.before);
            out.number(change.p_value).number(change.q_value).text(direction_name(change.is_expansion()));
            out.decimal(change.before).decimal(change.after).end_row();
        }
    });
    for (const char* name : {"background_genes.tsv", "significant_genes.tsv"})
        std::filesystem::remove(folder / name);
    if (table.gene_names) write_genes(folder, table, results);
    if (terms) return write_enrichment(folder, table, *terms, results);
    for (const char* name : {family_terms_file, "enrichment.tsv"}) std::filesystem::remove(folder / name);
}

}  // namespace genetide
