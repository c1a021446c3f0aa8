#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "core/text.hpp"
#include "input/tree_edit.hpp"
#include "results/report/sections.hpp"
#include "results/report/text.hpp"
#include "results/report/topology_figures.hpp"
#include "results/summary/wording.hpp"

namespace genetide::report {
namespace {

constexpr std::size_t most_listed = 10;

using Genomes = std::vector<int>;

Genomes without(const Genomes& all, const Genomes& some) {
    Genomes rest;
    std::ranges::set_difference(all, some, std::back_inserter(rest));
    return rest;
}

/// Groups of at most half the genomes, and clades, fit in one tree if they nest or do not meet.
bool conflict(const Genomes& a, const Genomes& b) {
    const std::size_t shared = a.size() - without(a, b).size();
    return shared > 0 && shared < std::min(a.size(), b.size());
}

std::string by_run(const Frequency& frequency) {
    std::vector<std::string> runs;
    runs.reserve(frequency.runs.size());
    for (const double share : frequency.runs) runs.push_back(probability_text(share));
    return join(runs, ", ");
}

TextTable weakest_branches(const Summary& summary) {
    const SummaryTree& best = summary.best;
    std::vector<int> weak;
    const auto strength = [&](int node) {
        return std::min(best.branches[node].support, best.branches[node].stability.value_or(1));
    };
    for (int node = best.tree.leaf_count; node < best.tree.size(); ++node) {
        if (strength(node) < firm_support) weak.push_back(node);
    }
    std::ranges::stable_sort(weak, {}, strength);
    weak.resize(std::min(weak.size(), most_listed));
    TextTable table{{{"Group in the summary tree", CellKind::text},
                     {"Probability"},
                     {"Stability"},
                     {"Its strongest rival", CellKind::text},
                     {"Probability"}}};
    for (const int node : weak) {
        Genomes group = genomes_below(best.tree, node);
        if (!summary.status.rooted) group = smaller_side(group, best.tree.leaf_count);
        const std::vector<GroupFrequency>& splits = summary.topology.splits;
        const auto rival = std::ranges::find_if(
            splits, [&group](const auto& split) { return conflict(group, split.genomes); });
        const bool found = rival != splits.end();
        table.rows.push_back(
            {some_names(summary.names(group), 3), probability_text(best.branches[node].support),
             best.branches[node].stability ? probability_text(*best.branches[node].stability) : "",
             found ? rival_in_words(group, rival->genomes, summary) : "",
             found ? probability_text(rival->frequency.overall) : ""});
    }
    return table;
}

TextTable root_table(const Summary& summary) {
    TextTable table{
        {{"Genomes on the smaller side of the root", CellKind::text}, {"Probability"}, {"By run"}}};
    for (const GroupFrequency& root : summary.topology.roots) {
        if (table.rows.size() == most_listed / 2) break;
        table.rows.push_back({some_names(summary.names(root.genomes)),
                              probability_text(root.frequency.overall), by_run(root.frequency)});
    }
    return table;
}

void add_titled_table(Page& page, std::string_view title, const TextTable& table) {
    if (table.rows.empty()) return;
    page.subheading(title);
    page.table(table);
}

}  // namespace

std::string rival_in_words(const Genomes& group, const Genomes& rival, const Summary& summary) {
    if (rival.size() <= 3) return some_names(summary.names(rival));
    return fmt::format("with {}; without {}", some_names(summary.names(without(rival, group)), 2),
                       some_names(summary.names(without(group, rival)), 2));
}

void add_topologies(Page& page, const Results& results) {
    const Summary& summary = results.summary;
    if (!summary.status.infers_topology() || !summary.has_posterior()) return;
    page.section("Rival trees");
    page.list(topology_findings(summary));
    page.note(
        "These probabilities take the model as true. With thousands of families they are often near 1, also "
        "where a model that fits badly has led to a wrong branch.");
    add_titled_table(page, "The weakest branches", weakest_branches(summary));
    if (summary.topology.distinct == 1) return;
    if (const std::optional<Svg> rivals = rival_trees_figure(summary)) {
        page.figure("rival_trees", *rivals, "The most frequent topologies",
                    "Thick branches are not in the summary tree. In large trees, clades that are the same in "
                    "all of these are folded into one tip.");
    }
    add_titled_table(page, "The root", root_table(summary));
}

}  // namespace genetide::report
