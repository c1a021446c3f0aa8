#include "results/summary/verdict_text.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "input/tree_edit.hpp"
#include "results/summary/reliability.hpp"
#include "results/summary/wgd_evidence.hpp"
#include "results/summary/wording.hpp"

namespace genetide {
namespace {

std::string sizes_in_words(const AncestryResults& ancestry) {
    const auto [least, most] = std::ranges::minmax(std::span(ancestry.nodes).first(ancestry.tree.leaf_count),
                                                   {}, &NodeResult::genes_in_table);
    const NodeResult& root = ancestry.nodes[ancestry.tree.root];
    return fmt::format(
        "Genes at the root: {}, in {:.0f} of the table's families. The genomes have {:.0f} to {:.0f}.",
        count_in_words(root.genes_of_table()), root.families_in_table, least.genes_in_table,
        most.genes_in_table);
}

std::vector<std::string> branches_in_words(const AncestryResults& ancestry) {
    const auto most = [&](ChangeTotal NodeResult::*kind) {
        const auto total = [&](int node) {
            return node == ancestry.tree.root ? -1 : (ancestry.nodes[node].*kind).in_table;
        };
        const int top = std::ranges::max(ancestry.tree.postorder(), {}, total);
        std::vector<std::string> sides;
        for (const int child : ancestry.tree[top].children)
            sides.push_back(ancestry.nodes[genomes_below(ancestry.tree, child).front()].name);
        return fmt::format(
            "{} on the branch to {}{}", count_in_words((ancestry.nodes[top].*kind).of_table()),
            ancestry.nodes[top].name,
            sides.empty() ? "" : fmt::format(", the ancestor of {} and {}", sides.front(), sides.back()));
    };
    std::vector<std::string> lines{fmt::format("Most families gained: {}.", most(&NodeResult::gains)),
                                   fmt::format("Most families lost: {}.", most(&NodeResult::losses))};
    if (ancestry.false_presences + ancestry.false_absences > 0) {
        const auto percent = [&](double errors, ChangeTotal NodeResult::*kind) {
            double all = errors;
            for (int genome = 0; genome < ancestry.tree.leaf_count; ++genome)
                all += (ancestry.nodes[genome].*kind).in_table;
            return 100 * errors / std::max(all, 1e-9);
        };
        lines.push_back(
            fmt::format("Of the gains and losses that single genomes seem to have, {:.0f}% and {:.0f}% are "
                        "errors of annotation.",
                        percent(ancestry.false_presences, &NodeResult::gains),
                        percent(ancestry.false_absences, &NodeResult::losses)));
    }
    const std::vector<NodeResult>& nodes = ancestry.nodes;
    auto branches =
        numbers_where(ancestry.tree.size(), [&](int node) { return !nodes[node].unusual.empty(); });
    std::ranges::stable_sort(branches, std::greater(), [&](int node) {
        return std::abs(std::log((nodes[node].genes_in_table + 1) /
                                 (nodes[ancestry.tree[node].parent].genes_in_table + 1)));
    });
    std::vector<std::string> unusual;
    for (const int node : std::span(branches).first(std::min<std::size_t>(branches.size(), 3)))
        unusual.push_back(nodes[node].name + ' ' + nodes[node].unusual);
    if (branches.size() > unusual.size())
        unusual.push_back(fmt::format("and {} more", branches.size() - unusual.size()));
    if (!unusual.empty()) lines.push_back("Genomes that changed much in size: " + join(unusual, ", ") + ".");
    return lines;
}

/// The traits with the most families.
std::vector<std::string> traits_in_words(const AncestryResults& ancestry) {
    constexpr std::size_t most = 3;
    std::vector<TraitResult> traits = ancestry.traits;
    std::ranges::stable_sort(traits, std::greater(), &TraitResult::associated);
    std::vector<std::string> lines;
    for (const TraitResult& trait : std::span(traits).first(std::min(traits.size(), most)))
        lines.push_back(trait_in_words(ancestry, trait));
    if (traits.size() > most)
        lines.back() += fmt::format(" associations.tsv has all {} traits.", traits.size());
    return lines;
}

/// A chosen model's rates are those of its typical family, which each model defines in its own way.
std::vector<std::string> rates_in_words(const Summary& summary) {
    std::vector<std::string> rates;
    for (const Parameter& parameter : summary.parameters) {
        if (!is_main_parameter(parameter.name) || parameter.name == "treeLength") continue;
        rates.push_back(fmt::format(
            "{} {} ({})", parameter.name, rounded(parameter.estimate.mean, parameter.estimate),
            parameter.robust95 ? rounded_robust_interval(parameter) : rounded_interval(parameter.estimate)));
    }
    if (rates.empty() || (summary.status.robustness.is_auto && summary.status.dated && summary.ancestry))
        return {};
    const Candidate* chosen = summary.status.robustness.chosen();
    return {fmt::format("Rates{} per {}: {}.",
                        chosen != nullptr && chosen->family_rates != "same" ? " of a typical family" : "",
                        summary.status.dated ? "unit of time" : "loss", join(rates, ", "))};
}

std::string answer_lines(const char* question, const std::string& answer,
                         const std::vector<std::string>& further) {
    std::string text = fmt::format("{} {}\n", question, answer);
    for (const std::string& line : further) text += "  - " + line + '\n';
    return text;
}

}  // namespace

std::vector<std::string> main_findings(const Summary& summary) {
    std::vector<std::string> lines = topology_findings(summary);
    const auto add = [&](const std::vector<std::string>& more) {
        lines.insert(lines.end(), more.begin(), more.end());
    };
    if (summary.ancestry) add(turnover_in_words(*summary.ancestry));
    add(rates_in_words(summary));
    if (summary.ancestry) {
        add({sizes_in_words(*summary.ancestry)});
        add(branches_in_words(*summary.ancestry));
        add({significance_in_words(*summary.ancestry)});
        add(traits_in_words(*summary.ancestry));
    }
    for (const WgdEvidence& each : wgd_evidence(summary)) add({each.in_words()});
    return lines;
}

std::string verdict_text(const Summary& summary) {
    if (summary.status.prior_only) return summary_text(summary);
    std::string text;
    if (const auto findings = main_findings(summary); !findings.empty()) {
        text = answer_lines(summary.ancestry && summary.ancestry->is_preliminary ? "Preliminary findings,"
                                                                                 : "Findings,",
                            "with their 95% ranges:", findings) +
               '\n';
    }
    const Verdict verdict = verdict_on(summary);
    std::vector<std::string> doubts = verdict.warnings;
    if (summary.has_posterior() && !verdict.problems.empty())
        doubts.insert(doubts.begin(), verdict.problems.front());
    if (summary.lacks_ancestors)
        doubts.emplace_back("There was no time to reconstruct the ancestors in full.");
    if (next_step(summary) == NextStep::none && !verdict.advice.empty()) doubts.push_back(verdict.advice);
    text += answer_lines(
        convergence_question,
        verdict.headline + ". " +
            (summary.assessment.converged
                 ? fmt::format("{} agree.", counted(summary.total_samples(), "sample") + " from " +
                                                counted(summary.samples.size(), "run"))
                 : verdict.detail),
        doubts);
    for (const auto& [question, finding] :
         {std::pair{fit_question, fit_finding(summary)}, {robustness_question, robustness_finding(summary)}})
        text += answer_lines(question, finding.headline + '.', finding.consequences);
    return text;
}

NextStep next_step(const Summary& summary) {
    const JobStatus& status = summary.status;
    if (summary.assessment.different_peaks || status.ending == Ending::different_peaks) return NextStep::none;
    if (!summary.assessment.converged || summary.lacks_ancestors ||
        status.robustness.replicates < status.robustness.wanted_replicates)
        return NextStep::resume;
    return fit_finding(summary).advice.empty() ? NextStep::none : NextStep::choose_model;
}

}  // namespace genetide
