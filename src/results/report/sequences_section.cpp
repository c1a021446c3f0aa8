// With a sample of trees: what the sequences support beside what the counts favour, and what that uncertainty
// does to the results.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/text.hpp"
#include "input/tree_edit.hpp"
#include "results/report/sections.hpp"
#include "results/report/text.hpp"
#include "results/report/topology_figures.hpp"
#include "results/summary/wording.hpp"

namespace genetide::report {
namespace {

std::string percent_from_tree(double share) {
    return std::isnan(share) ? "" : fmt::format("{:.0f}%", 100 * share);
}

TextTable branch_comparison(const Results& results) {
    const Summary& summary = results.summary;
    const SummaryTree& best = summary.best;
    const bool rooted = summary.status.rooted;
    std::unordered_map<SplitKey, std::string> ancestors;
    for (int node = 0; const SplitKey key : results.ancestry ? split_keys(results.ancestry->tree, rooted)
                                                             : std::vector<SplitKey>())
        ancestors.emplace(key, results.ancestry->nodes[node++].name);
    std::vector<int> branches = best.tree.postorder();
    std::erase_if(branches, [&](int node) { return best.tree.is_leaf(node) || node == best.tree.root; });
    std::ranges::stable_sort(branches, {}, [&](int node) {
        return std::pair(best.branches[node].support,
                         best.branches[node].counts.value_or(CountsOnBranch()).log_ratio);
    });
    TextTable table{{{"Branch to", CellKind::text},
                     {"Group", CellKind::text},
                     {"Sequences"},
                     {"Counts"},
                     {"Log ratio"},
                     {"The counts prefer", CellKind::text}}};
    const auto keys = split_keys(best.tree, rooted);
    for (const int node : branches) {
        const auto& counts = best.branches[node].counts;
        std::vector<int> group = genomes_below(best.tree, node);
        std::vector<int> rival = counts ? counts->rival : group;
        if (!rooted && 2 * group.size() > best.tree.leaf_count) {
            group = other_genomes(group, best.tree.leaf_count);
            rival = other_genomes(rival, best.tree.leaf_count);
        }
        table.rows.push_back({ancestors[keys[node]], some_names(summary.names(group), 3),
                              probability_text(best.branches[node].support),
                              counts ? probability_text(counts->support) : "",
                              counts ? fmt::format("{:.1f}", counts->log_ratio) : "",
                              counts && counts->log_ratio < 0 ? rival_in_words(group, rival, summary) : ""});
    }
    return table;
}

TextTable shares_from_tree(const Results& results) {
    TextTable table{{{"Of", CellKind::text}, {"Trees with the clade"}, {"Variance from the tree"}}};
    for (const Parameter& parameter : results.summary.parameters) {
        if (parameter.visits && !is_density(parameter.name))
            table.rows.push_back(
                {parameter.name, "", percent_from_tree(parameter.visits->share_from_tree())});
    }
    if (!results.ancestry) return table;
    std::vector<NodeResult> nodes(results.ancestry->nodes.begin() + results.ancestry->tree.leaf_count,
                                  results.ancestry->nodes.end());
    std::ranges::stable_sort(nodes, std::greater(),
                             [](const NodeResult& node) { return std::fmax(node.share_from_tree, -1); });
    for (const NodeResult& node : nodes)
        table.rows.push_back({"Genes at " + node.name, probability_text(node.support),
                              percent_from_tree(node.share_from_tree)});
    return table;
}

}  // namespace

void add_sequences(Page& page, const Results& results) {
    const Summary& summary = results.summary;
    if (!summary.status.tree_sample || !summary.has_posterior()) return;
    page.section("Sequences and counts");
    page.list(topology_findings(summary));
    page.table(branch_comparison(results));
    page.note(
        "Sequences: the share of your trees that have the branch, which is its weight in all results. "
        "Counts: the share of tables of resampled families in which it fits better than both other ways to "
        "join the subtrees around it. The log ratio of the likelihoods is against the better of those two. "
        "The counts can be confidently wrong, as where unrelated genomes share a way of life.");
    page.subheading("How much of the uncertainty is the tree's");
    page.table(shares_from_tree(results));
    page.note(
        "The rest of the variance is that of the rates and of the families' histories on one tree. An "
        "ancestor is averaged over the trees that have its clade, so whether it existed at all is in the "
        "first figure.");
}

}  // namespace genetide::report
