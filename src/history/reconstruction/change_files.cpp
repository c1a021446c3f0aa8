#include "history/reconstruction/change_files.hpp"

#include <algorithm>
#include <array>

#include "core/files.hpp"
#include "core/text.hpp"
#include "history/ancestry/tidy_table.hpp"
#include "history/checks/significance.hpp"
#include "input/gene_names.hpp"
#include "input/tables/words.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

constexpr const char* terms_file = "family_terms.tsv";
constexpr const char* descriptions_file = "family_descriptions.tsv";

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

void write_terms(const std::filesystem::path& folder, const Table& table, const Terms& terms,
                 AncestryResults& results) {
    EnrichmentWords words{"node", "change", direction_name(true), direction_name(false), {}};
    for (const NodeResult& node : results.nodes) words.sets.push_back(node.name);
    results.enriched =
        write_enrichment(folder / "enrichment.tsv", words,
                         test_enrichment(table, terms.terms, results.significant, results.fdr), results.fdr);
    write_tidy_table(folder / terms_file, {"family", "term", "description", "parents"}, [&](TidyTable& out) {
        for (const Term& term : terms.terms) {
            for (const int family : term.families)
                out.text(table.families[family])
                    .text(term.name)
                    .text(term.description)
                    .text(join(term.parents, " "))
                    .end_row();
        }
    });
    results.terms_note = terms.note;
}

void write_supplement(const std::filesystem::path& folder, const Table& table,
                      const AncestryResults& results) {
    std::vector<std::string> columns{"family", "description", "node",    "change",
                                     "before", "after",       "p_value", "q_value"};
    columns.insert(columns.end(), table.genomes.begin(), table.genomes.end());
    write_tidy_table(folder / "supplement_changes.tsv", columns, [&](TidyTable& out) {
        for (const SignificantChange& change : results.significant) {
            out.text(table.families[change.family]).text(results.description(change.family));
            out.text(results.nodes[change.node].name).text(direction_name(change.is_expansion()));
            out.decimal(change.before).decimal(change.after).number(change.p_value).number(change.q_value);
            for (const int count : table.row(change.family))
                out.number(count == missing_count ? no_value : count);
            out.end_row();
        }
    });
}

/// A family is core if no genome is known to lack it, and unique if one genome alone is known to have it.
void write_genome_families(const std::filesystem::path& folder, const Table& table) {
    enum Column { genes, families, core, single_copy, shared, unique };
    std::vector<std::array<double, unique + 1>> sums(table.genomes.size());
    for (int family = 0; family < table.family_count(); ++family) {
        const auto row = table.row(family);
        const Column kind = table.presence(family) == 1      ? unique
                            : std::ranges::count(row, 0) > 0 ? shared
                                                             : core;
        const bool is_single = kind == core && std::ranges::max(row) == 1;
        for (std::size_t genome = 0; genome < row.size(); ++genome) {
            if (row[genome] <= 0) continue;
            sums[genome][genes] += row[genome];
            for (const Column column : {families, kind}) ++sums[genome][column];
            sums[genome][single_copy] += is_single ? 1 : 0;
        }
    }
    write_tidy_table(folder / "supplement_genomes.tsv",
                     {"genome", "genes", "families", "core", "single_copy", "shared", "unique"},
                     [&](TidyTable& out) {
                         for (std::size_t genome = 0; genome < sums.size(); ++genome) {
                             out.text(table.genomes[genome]);
                             for (const double sum : sums[genome]) out.number(sum);
                             out.end_row();
                         }
                     });
}

/// Fills the gaps in the table's own descriptions, or else becomes an annotation.
void add_descriptions(const std::filesystem::path& folder, const Terms& terms, AncestryResults& results) {
    if (std::ranges::all_of(terms.descriptions, &std::string::empty)) return;
    const std::size_t column = results.description_column();
    if (column == results.annotation_names.size()) results.annotation_names.emplace_back("description");
    write_tidy_table(folder / descriptions_file, {"family", "description"}, [&](TidyTable& out) {
        for (std::size_t i = 0; i < results.families.size(); ++i) {
            std::vector<std::string>& own = results.families[i].annotations;
            own.resize(results.annotation_names.size());
            if (terms.descriptions[i].empty()) continue;
            if (is_among(key_of(own[column]), " na null hypotheticalprotein"))
                own[column] = terms.descriptions[i];
            out.text(results.families[i].name).text(terms.descriptions[i]).end_row();
        }
    });
}

}  // namespace

std::vector<Enrichment> write_enrichment(const std::filesystem::path& path, const EnrichmentWords& words,
                                         std::vector<Enrichment> tests, double fdr) {
    const std::vector<std::string> columns{words.set_column, words.direction_column,
                                           "term",           "p_value",
                                           "q_value",        "families",
                                           "expected",       "changed",
                                           "with_term",      "description",
                                           "repeats"};
    write_tidy_table(path, columns, [&](TidyTable& out) {
        for (const Enrichment& each : tests) {
            out.text(words.sets[each.node]).text(each.is_expansion ? words.up : words.down).text(each.term);
            out.number(each.p_value).number(each.q_value).number(each.families).number(each.expected);
            out.number(each.changed)
                .number(each.with_term)
                .text(each.description)
                .text(each.repeats)
                .end_row();
        }
    });
    std::erase_if(tests, [&](const Enrichment& each) { return each.q_value > fdr; });
    return tests;
}

void recall_terms(const std::filesystem::path& folder, TermSources& sources) {
    if (!sources.files.empty() || !std::filesystem::exists(folder / "enrichment.tsv")) return;
    sources.files.push_back(folder / terms_file);
    if (std::filesystem::exists(folder / descriptions_file))
        sources.files.push_back(folder / descriptions_file);
}

void write_change_files(const std::filesystem::path& folder, const Table& table,
                        const std::optional<Terms>& terms, AncestryResults& results) {
    if (terms) add_descriptions(folder, *terms, results);
    const std::vector<std::string> columns{"family", "node",   "net",   "p_value",   "q_value",
                                           "change", "before", "after", "p_own_kind"};
    write_tidy_table(folder / "significant_changes.tsv", columns, [&](TidyTable& out) {
        for (const SignificantChange& change : results.significant) {
            out.text(table.families[change.family])
                .text(results.nodes[change.node].name)
                .decimal(change.after - change.before);
            out.number(change.p_value).number(change.q_value).text(direction_name(change.is_expansion()));
            out.decimal(change.before).decimal(change.after).number(change.p_own_kind).end_row();
        }
    });
    write_supplement(folder, table, results);
    write_genome_families(folder, table);
    if (table.gene_names) write_genes(folder, table, results);
    if (terms) write_terms(folder, table, *terms, results);
}

}  // namespace genetide
