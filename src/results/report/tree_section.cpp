#include <fmt/format.h>

#include <algorithm>

#include "history/ancestry/rooting.hpp"
#include "history/ancestry/sample_plan.hpp"
#include "input/tree_edit.hpp"
#include "results/report/text.hpp"
#include "results/report/tree_figure.hpp"
#include "results/summary/reliability.hpp"
#include "results/summary/wording.hpp"

namespace genetide::report {
namespace {

/// An unrooted tree is drawn from the ancestors' root, so that all figures read alike.
SummaryTree tree_to_draw(const Results& results) {
    const SummaryTree& best = results.summary.best;
    if (results.summary.status.rooted || best.tree.leaf_count < 3) return best;
    SummaryTree drawn = best;
    if (results.ancestry) {
        drawn.tree = rooted_like(best.tree, results.ancestry->tree, 0.5);
    } else {
        reroot_at(drawn.tree, central_node(best.tree));
    }
    if (drawn.branches.empty()) return drawn;
    const std::vector<SplitKey> keys = split_keys(best.tree, false);
    drawn.branches.clear();
    for (const SplitKey key : split_keys(drawn.tree, false)) {
        const auto found = std::ranges::find(keys, key);
        drawn.branches.push_back(found == keys.end() ? BranchSummary() : best.branches[found - keys.begin()]);
    }
    return drawn;
}

/// Empty for a branch that nothing speaks against.
std::string support_label(const BranchSummary& branch) {
    const bool is_opposed = branch.counts && branch.counts->support <= 1 - firm_support;
    std::string label;
    if (!is_supported(branch) || is_opposed) {
        label = probability_text(branch.support);
        if (branch.stability) label += " / " + probability_text(*branch.stability);
        if (branch.counts) label += " / " + probability_text(branch.counts->support);
    }
    return label + (branch.depends_on_model ? "†" : "") + (branch.is_unsettled ? " ?" : "");
}

void draw_support(Svg& svg, Point at, const BranchSummary& branch) {
    const bool firm = is_supported(branch);
    const std::string second = branch.stability ? fmt::format(", stability {:.2f}", *branch.stability)
                               : branch.counts ? fmt::format(", by the counts {:.2f}", branch.counts->support)
                                               : "";
    svg.marker(at, 3.2, {firm ? colour::ink : colour::vermilion, 1.3}, firm ? colour::ink : colour::white, 0,
               fmt::format("Probability {:.3f}{}; length {} ({})", branch.support, second,
                           rounded(branch.length.mean, branch.length), rounded_interval(branch.length)));
}

Svg support_figure(const Results& results, bool with_support) {
    const JobStatus& status = results.summary.status;
    const SummaryTree drawn = tree_to_draw(results);
    const Tree& tree = drawn.tree;
    std::vector<std::string> names = status.genomes;
    names.resize(tree.size());
    for (int node = 0;
         const int own : results.ancestry ? match_clades(tree, results.ancestry->tree) : std::vector<int>())
        names[node++] = own == no_node ? "" : results.ancestry->nodes[own].name;
    // Without a root, the two branches at the base are one split, or none if a genome is on one side.
    const std::vector<int>& base = tree[tree.root].children;
    const auto has_mark = [&](int node) {
        const bool repeats = !status.rooted && base.size() == 2 &&
                             (node == base[1] || (node == base[0] && tree.is_leaf(base[1])));
        return with_support && !tree.is_leaf(node) && node != tree.root && !repeats;
    };
    LabelledTree content;
    if (with_support) {
        const bool has_stability = status.robustness.replicates > 0;
        content.legend = {{status.tree_sample ? "● in 95% of your trees or more"
                           : has_stability    ? "● probability and stability 0.95 or more"
                                              : "● probability 0.95 or more"},
                          {status.tree_sample ? "○ in fewer: sequences / counts"
                           : has_stability    ? "○ less: probability / stability"
                                              : "○ less, as written",
                           colour::vermilion}};
    }
    content.labels = [&](int node) {
        if (!has_mark(node)) return std::vector<Label>();
        return std::vector<Label>{{support_label(drawn.branches[node]),
                                   is_supported(drawn.branches[node]) ? colour::ink : colour::vermilion}};
    };
    content.mark = [&](Svg& svg, const TreeLayout& layout, int node) {
        if (has_mark(node)) draw_support(svg, layout.at(node), drawn.branches[node]);
    };
    return draw_tree(results, {results, tree, names}, content);
}

}  // namespace

void add_tree(Page& page, const Results& results) {
    const Summary& summary = results.summary;
    if (summary.best.tree.size() == 0) return;
    const bool inferred = summary.has_posterior() && !summary.status.fixed_topology;
    const bool is_shown_already = results.ancestry && summary.status.fixed_topology;
    std::string caption =
        summary.has_posterior() ? "" : "It is no posterior, and says nothing of uncertainty.";
    if (summary.has_posterior())
        caption = summary.status.dated ? "Lengths are as given." : "Lengths are posterior means.";
    if (results.inputs.fit != nullptr)
        caption = summary.status.dated ? "Lengths are as given." : "Lengths are the most likely ones.";
    if (inferred && !summary.status.tree_sample)
        caption += " Each circle gives the posterior probability of the branch that leads to it.";
    if (inferred && summary.status.tree_sample) {
        caption +=
            " Each circle gives the share of your trees that have the branch that leads to it. Where that is "
            "low or the counts clearly oppose the branch, their support stands beside it.";
    } else if (const int replicates = summary.status.robustness.replicates; inferred && replicates > 0) {
        caption += fmt::format(
            " Stability is its share among the best trees of {} tables of resampled families, and a branch "
            "counts as supported only if both are high. Neither shows a bias that all families share.",
            replicates);
    } else if (inferred) {
        caption +=
            " That assumes the model; whether the branch would hold with other families has not been tested.";
    }
    if (std::ranges::any_of(summary.best.branches, &BranchSummary::depends_on_model))
        caption += " † marks a branch that the tree of another of the better models lacks.";
    if (!summary.unsettled.empty())
        caption += " ? marks a branch on which the runs disagree, and whose probability is not known yet.";
    if (!summary.status.rooted) caption += " The tree is unrooted: the model cannot tell where the root is.";
    const char* title = inferred ? "The summary tree" : "The given tree";
    if (!summary.has_posterior())
        title = results.inputs.fit != nullptr                   ? "The tree of the fit"
                : summary.status.robustness.chosen() != nullptr ? "The tree at the chosen model's mode"
                                                                : "The best tree of the warm-up";
    is_shown_already ? page.open_fold("The tree alone") : page.section("Tree");
    page.figure("tree", support_figure(results, inferred), title, caption);
    if (is_shown_already) page.close();
}

}  // namespace genetide::report
