// The data of the tree that the page's script lets the reader explore.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "core/text.hpp"
#include "history/ancestry/node_names.hpp"
#include "input/gene_names.hpp"
#include "input/tree_edit.hpp"
#include "results/report/histories.hpp"
#include "results/report/tree_figure.hpp"

namespace genetide::report {
namespace {

using nlohmann::json;

/// What the families may add to the page, which should stay small enough to send by mail.
constexpr std::ptrdiff_t family_bytes = 7'000'000;
constexpr int tips_on_a_screen = 80;

double hundredths(double value) { return std::round(100 * value) / 100; }

json nodes_of(const AncestryResults& ancestry) {
    const auto folded = clades_to_fold(ancestry.tree, tips_on_a_screen);
    json nodes;
    for (int node = 0; const NodeResult& at : ancestry.nodes) {
        json totals;
        for (const MeanAndInterval& total :
             {at.genes_of_table(), at.families_of_table(), at.gains.of_table(), at.losses.of_table(),
              at.expansions.of_table(), at.contractions.of_table()})
            totals.push_back({total.mean, total.low, total.high});
        nodes.push_back({{"name", at.name},
                         {"children", ancestry.tree[node].children},
                         {"length", ancestry.tree[node].length},
                         {"totals", totals},
                         {"unusual", at.unusual},
                         {"folded", std::ranges::count(folded, node) > 0}});
        ++node;
    }
    return nodes;
}

/// A cell for each node in reading order: a genome's count, or an ancestor's "MEAN,PRESENT". Equal neighbours
/// are written once, as "CELL*TIMES".
std::string history_text(const Results& results, int family, const std::vector<int>& order,
                         std::span<const GenesAtNode> nodes) {
    std::vector<std::pair<std::string, int>> runs;
    for (const int node : order) {
        const double mean = hundredths(nodes[node].mean);
        const double present = hundredths(nodes[node].present);
        const std::string cell = results.ancestry->tree.is_leaf(node)
                                     ? count_at(results, family, node, nodes[node])
                                 : present == std::min(mean, 1.0) ? fmt::format("{:g}", mean)
                                                                  : fmt::format("{:g},{:g}", mean, present);
        if (runs.empty() || runs.back().first != cell) runs.emplace_back(cell, 0);
        ++runs.back().second;
    }
    std::string text;
    for (const auto& [cell, times] : runs)
        text += times == 1 ? cell + ' ' : fmt::format("{}*{} ", cell, times);
    text.pop_back();
    return text;
}

/// The families that the page lists come first, and then those that changed most.
std::vector<int> by_interest(const AncestryResults& ancestry) {
    std::vector<double> interest;
    for (const FamilyResult& family : ancestry.families)
        interest.push_back(family.gains + family.losses + family.expansions + family.contractions);
    for (const SignificantChange& change : ancestry.significant) interest[change.family] += 1e6;
    for (const TraitResult& trait : ancestry.traits) {
        for (const Association& each : trait.families) interest.at(each.family) += 1e9;
    }
    std::vector<int> order(interest.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](int family) { return interest[family]; });
    return order;
}

/// Each is its number, name, annotations, history and genes. While there is room, first all families get the
/// first four, and then the last.
json families_of(const Results& results) {
    const AncestryResults& ancestry = *results.ancestry;
    const std::vector<int> order = reading_order(ancestry.tree);
    std::vector<std::string> histories(ancestry.families.size());
    read_histories(results, [&](int family, std::span<const GenesAtNode> nodes) {
        histories[family] = history_text(results, family, order, nodes);
    });
    std::vector<std::string> genes(histories.size());
    if (const Table* table = results.inputs.table;
        table != nullptr && table->gene_names && table->families.size() == genes.size())
        table->gene_names->visit(
            *table, [&](int family, int, std::string_view gene) { genes[family].append(gene) += ' '; });
    json families = json::array();
    std::ptrdiff_t room = family_bytes;
    for (const int family : by_interest(ancestry)) {
        std::vector<std::string> annotations = ancestry.families[family].annotations;
        std::erase(annotations, "");
        const json entry{family, ancestry.families[family].name, join(annotations, " · "), histories[family]};
        if ((room -= std::ssize(entry.dump(-1, ' ', false, json::error_handler_t::replace)) + 4) < 0) break;
        families.push_back(entry);
    }
    for (json& entry : families) {
        if (const std::string& own = genes[entry[0]]; (room -= std::ssize(own)) >= 0) entry.push_back(own);
    }
    return families;
}

/// The enriched ones by name, each with its description and its families.
json terms_of(const Results& results) {
    json terms = json::object();
    const auto add = [&](const std::vector<Enrichment>& enriched) {
        for (const Enrichment& each : enriched) terms[each.term] = {each.description, json::array()};
    };
    add(results.ancestry->enriched);
    for (const TraitResult& trait : results.ancestry->traits) add(trait.enriched);
    read_result_rows(results.folder / "family_terms.tsv", [&](const std::vector<std::string>& cells) {
        if (cells.size() > 1 && terms.contains(cells[1])) terms[cells[1]][1].push_back(cells[0]);
    });
    return terms;
}

}  // namespace

void add_explorer(Page& page, const Results& results) {
    if (!results.ancestry) return;
    const AncestryResults& ancestry = *results.ancestry;
    json data{{"nodes", nodes_of(ancestry)},      {"order", reading_order(ancestry.tree)},
              {"families", families_of(results)}, {"familyCount", ancestry.families.size()},
              {"terms", terms_of(results)},       {"setAside", results.inputs.set_aside},
              {"hasTests", ancestry.has_tests},   {"preliminary", results.is_preliminary()}};
    for (const char* list : {"changes", "enriched", "traits"}) data[list] = json::array();
    for (const SignificantChange& each : ancestry.significant)
        data["changes"].push_back({each.family, each.node, each.is_expansion(), hundredths(each.before),
                                   hundredths(each.after), fmt::format("{:.2g}", each.q_value)});
    for (const Enrichment& each : ancestry.enriched)
        data["enriched"].push_back(
            {each.term, each.node, each.is_expansion, each.families, fmt::format("{:.2g}", each.q_value)});
    for (const TraitResult& trait : ancestry.traits) data["traits"].push_back({trait.name, trait.cells});
    page.section("Explore");
    page.explorer(data.dump(-1, ' ', false, json::error_handler_t::replace));
}

}  // namespace genetide::report
