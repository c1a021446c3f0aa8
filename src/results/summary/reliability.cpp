#include "results/summary/reliability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"
#include "results/summary/wording.hpp"

namespace genetide {
namespace {

/// Up to this widening, a 95% interval still holds the truth more than four times in five.
constexpr double slight_widening = 1.5;

/// Stretched around the median, on a scale that has no ends.
Interval widened(const Parameter& parameter, double factor) {
    const Estimate& estimate = parameter.estimate;
    const std::string name = lower_case(parameter.name);
    const bool is_correlation = name.ends_with("correlation");
    const bool is_share = name.ends_with("share") || name.ends_with("retention");
    const auto stretch = [&](double end) {
        if (is_correlation) return std::tanh(std::lerp(std::atanh(estimate.median), std::atanh(end), factor));
        const auto odds = [&](double value) { return is_share ? value / (1 - value) : value; };
        const double value = odds(estimate.median) * std::pow(odds(end) / odds(estimate.median), factor);
        return is_share ? value / (1 + value) : value;
    };
    // These also keep an end where the stretch is no number.
    return {std::fmin(estimate.hpd95.lower, stretch(estimate.hpd95.lower)),
            std::fmax(estimate.hpd95.upper, stretch(estimate.hpd95.upper))};
}

std::vector<const Candidate*> rival_candidates(const JobStatus& status) {
    std::vector<const Candidate*> rivals;
    for (const Candidate& candidate : status.robustness.ladder) {
        if (!candidate.chosen && !candidate.tree.empty()) rivals.push_back(&candidate);
    }
    return rivals;
}

void mark_branches(const JobStatus& status, SummaryTree& marked) {
    const Tree& tree = marked.tree;
    const auto splits = split_keys(tree, false);
    for (int node = tree.leaf_count; node < tree.size(); ++node) {
        if (node != tree.root)
            marked.branches[node].stability = stability_of(status, genomes_below(tree, node));
    }
    for (int node = 0; const SplitKey key : clade_keys(tree)) {
        if (status.tree_sample && status.tree_sample->by_counts.contains(key))
            marked.branches[node].counts = status.tree_sample->by_counts.at(key);
        ++node;
    }
    if (status.tree_sample) return;
    for (const Candidate* rival : rival_candidates(status)) {
        const std::string source = "the tree of " + rival->name();
        const auto own =
            split_keys(match_tree(parse_newick(rival->tree, source), status.genomes, source).tree, false);
        for (int node = tree.leaf_count; node < tree.size(); ++node) {
            if (node != tree.root && std::ranges::count(own, splits[node]) == 0)
                marked.branches[node].depends_on_model = true;
        }
    }
}

template <class Test>
int inner_branches(const Summary& summary, const Test& test) {
    const SummaryTree& best = summary.best;
    int count = 0;
    for (int node = best.tree.leaf_count; node < best.tree.size(); ++node)
        count += node != best.tree.root && test(best.branches[node]) ? 1 : 0;
    return count;
}

bool is_probable(const BranchSummary& branch) { return branch.support >= firm_support; }

/// Each of the next three adds its sentences, and says no if it has found a reason to.
void with_other_families(const Summary& summary, Finding& finding) {
    const Robustness& found = summary.status.robustness;
    std::vector<double> factors;
    for (const auto& [name, factor] : found.widening) {
        if (is_main_parameter(name)) factors.push_back(factor);
    }
    std::string text = "With other families: ";
    if (found.widening.empty()) {
        text += "the rates have not been tested, which a job does when it ends by itself.";
    } else if (factors.empty() || std::ranges::max(factors) < slight_widening) {
        text += "the rates would scatter about as their intervals say.";
    } else {
        text += fmt::format(
            "the rates would scatter up to {:.1f} times as widely as their intervals say. Report the robust "
            "intervals.",
            std::ranges::max(factors));
        finding.answer = false;
    }
    if (found.replicates > 0) {
        const int probable = inner_branches(summary, is_probable);
        const int supported = inner_branches(summary, is_supported);
        text += fmt::format(" Of the {} with a probability of 0.95 or more, {} also that stable among {}.",
                            counted(probable, "branch", "branches"), counted(supported, "is", "are"),
                            counted(found.replicates, "resampled table"));
        if (supported < probable) {
            finding.answer = false;
            finding.consequences.push_back(
                fmt::format("Only {} of the {} would hold with other families.", supported,
                            counted(probable, "probable branch", "probable branches")));
        }
    }
    if (found.replicates < found.wanted_replicates) {
        text += fmt::format(" Only {} of {} resampled tables are done; --resume goes on.", found.replicates,
                            found.wanted_replicates);
    } else if (found.replicates == 0 && summary.status.infers_topology()) {
        text +=
            " The branches have not been tested, and on real tables many probable ones are not stable: "
            "--stability 50 tests them.";
        finding.consequences.emplace_back(
            "Probable branches are often not stable, which only --stability tests.");
    }
    finding.details.push_back(text);
}

void with_another_model(const Summary& summary, Finding& finding) {
    std::vector<std::string> names;
    for (const Candidate* rival : rival_candidates(summary.status)) names.push_back(rival->name());
    if (names.empty()) {
        finding.details.emplace_back("With another model: not tested, since the model was named.");
        return;
    }
    std::vector<std::string> ranges;
    for (const Parameter& parameter : summary.parameters) {
        if (!parameter.model_range) continue;
        const auto [low, high] = *parameter.model_range;
        const Interval own = parameter.robust95.value_or(parameter.estimate.hpd95);
        ranges.push_back(fmt::format("{} {:.3g} to {:.3g}", parameter.name, low, high));
        // Each model has its own unit of length.
        if (parameter.name != "treeLength" && (low < own.lower || high > own.upper)) finding.answer = false;
    }
    if (summary.ancestry && summary.ancestry->compares_models()) {
        const NodeResult& root = summary.ancestry->nodes[summary.ancestry->tree.root];
        const auto [low, high] = root.genes_by_model;
        ranges.push_back(fmt::format("genes at the root {:.0f} to {:.0f}", low, high));
        if (low < root.genes_in_table_95.low || high > root.genes_in_table_95.high) {
            finding.answer = false;
            finding.consequences.push_back(fmt::format(
                "Other good models give the root {:.0f} to {:.0f} genes, which the ranges allow for.", low,
                high));
        }
    }
    std::string text = fmt::format("With another model ({}): {}.", join(names, ", "),
                                   ranges.empty() ? "no figure to compare yet" : join(ranges, ", "));
    if (summary.status.infers_topology()) {
        const int changed = inner_branches(summary, [](const BranchSummary& branch) {
            return is_supported(branch) && branch.depends_on_model;
        });
        text += fmt::format(" Supported branches that the tree of one of them lacks: {}.", changed);
        if (changed > 0) finding.answer = false;
    }
    finding.details.push_back(text);
}

void without_one_family(const Summary& summary, Finding& finding) {
    std::vector<std::string> moves;
    std::string last;
    for (const auto& [family, parameter, with, without] : decisive_families(summary)) {
        const std::string move = fmt::format("{} would be {:.3g}, not {:.3g}", parameter, without, with);
        if (moves.empty() || family != last) {
            moves.push_back(fmt::format("Without {}, {}", in_quotes(family), move));
        } else {
            moves.back() += "; " + move;
        }
        last = family;
    }
    std::string text = "Without one family: ";
    if (!moves.empty()) {
        text += fmt::format(
            "{} a rate beyond its interval. {}. Check such a family, and consider leaving it out.",
            counted(moves.size(), "family alone moves", "families each move"), join(moves, ". "));
        finding.consequences.push_back(moves.front() + ".");
        finding.answer = false;
    } else {
        text += summary.status.robustness.has_influences ? "none alone moves a rate beyond its interval."
                                                         : "not tested, since the job was cut short.";
    }
    finding.details.push_back(text);
}

}  // namespace

bool is_main_parameter(const std::string& name) {
    return name == "duplication" || name == "transfer" || name == "loss" || name == "treeLength";
}

std::optional<double> stability_of(const JobStatus& status, const std::vector<int>& genomes) {
    const Robustness& found = status.robustness;
    if (found.replicates == 0) return std::nullopt;
    SplitKey key = key_of_genomes(genomes);
    if (!status.rooted)
        key = std::min(key, key_of_genomes(other_genomes(genomes, static_cast<int>(status.genomes.size()))));
    const auto counted = found.replicates_with_split.find(key);
    return counted == found.replicates_with_split.end() ? 0 : 1.0 * counted->second / found.replicates;
}

bool is_supported(const BranchSummary& branch) {
    return is_probable(branch) && !branch.is_unsettled && branch.stability.value_or(1) >= firm_support;
}

void apply_robustness(Summary& summary) {
    const JobStatus& status = summary.status;
    const NamedValues& widening = status.robustness.widening;
    for (Parameter& parameter : summary.parameters) {
        if (widening.contains(parameter.name)) {
            // The variance among the trees of a sample is not the counts' to understate.
            const double from_tree = parameter.visits ? parameter.visits->share_from_tree() : 0;
            parameter.robust95 = widened(
                parameter, std::sqrt(std::lerp(std::pow(widening.at(parameter.name), 2), 1.0, from_tree)));
        } else if (status.prior_only || is_density(parameter.name)) {
            parameter.robust95 = parameter.estimate.hpd95;
        }
        for (const Candidate* rival : rival_candidates(status)) {
            // Gamma classes have an arithmetic mean of their rates, log-normal ones a geometric mean, and
            // branches with rates of their own a median.
            const Candidate& chosen = *status.robustness.chosen();
            if (!is_main_parameter(parameter.name) || !rival->estimates.contains(parameter.name) ||
                rival->family_rates.starts_with("lognormal") !=
                    chosen.family_rates.starts_with("lognormal") ||
                (rival->branch_rates == "same") != (chosen.branch_rates == "same"))
                continue;
            const double value = rival->estimates.at(parameter.name);
            const auto [low, high] = parameter.model_range.value_or(
                Interval{parameter.estimate.median, parameter.estimate.median});
            parameter.model_range = {std::min(low, value), std::max(high, value)};
        }
    }
    if (status.fixed_topology) return;
    mark_branches(status, summary.best);
    mark_branches(status, summary.majority);
}

std::vector<DecisiveFamily> decisive_families(const Summary& summary) {
    std::vector<DecisiveFamily> decisive;
    for (const auto& [family, factors] : summary.status.robustness.influences) {
        for (const Parameter& parameter : summary.parameters) {
            if (!factors.contains(parameter.name)) continue;
            const Estimate& estimate = parameter.estimate;
            const double without = estimate.median * factors.at(parameter.name);
            if (without < estimate.hpd95.lower || without > estimate.hpd95.upper)
                decisive.push_back({family, parameter.name, estimate.median, without});
        }
    }
    return decisive;
}

Finding fit_finding(const Summary& summary) {
    constexpr std::size_t most_named = 3;
    if (summary.checks.empty()) return {std::nullopt, "Not checked", {"The checks come with the ancestors."}};
    Finding finding{true, "Yes, as far as the checks can tell", {}};
    int failed = 0;
    double largest = 0;
    for (const PredictiveCheck& check : summary.checks) {
        std::string text = fmt::format("{}: {} (p = {:.2g}){}{}.", check.title, check.fits ? "fit" : "misfit",
                                       check.p_value, check.size.empty() ? "" : ", ", check.size);
        if (!check.named.empty()) {
            const auto named = std::span(check.named).first(std::min(check.named.size(), most_named));
            text += fmt::format(" Far too many in {}{}.", join(named, "; "),
                                named.size() < check.named.size() ? "; and others" : "");
        }
        finding.details.push_back(text);
        failed += check.fits ? 0 : 1;
        largest = std::fmax(largest, check.fits ? 0 : check.misfit);
        if (!check.matters() || check.effect.empty()) continue;
        finding.consequences.push_back(
            check.named.empty()
                ? fmt::format("{} are off by {:.0f}%, so {}.", check.title, 100 * check.misfit, check.effect)
                : fmt::format("Far too many families are shared by {}, so {}.", check.named.front(),
                              check.effect));
    }
    if (failed == 0) return finding;
    finding.answer = false;
    const auto notable = std::ranges::count_if(summary.checks, &PredictiveCheck::matters);
    finding.headline =
        notable == 0 ? fmt::format("Nearly: it is off by {:.1f}% at most, which is too little to matter",
                                   100 * largest)
                     : fmt::format("Not in {} of {} respects", notable, summary.checks.size());
    if (notable > 0 && !summary.status.robustness.is_auto && summary.assessment.converged)
        finding.advice = "Without --family-rates and --branch-rates, a job chooses the model that fits best.";
    return finding;
}

Finding robustness_finding(const Summary& summary) {
    if (!summary.has_posterior() || summary.status.prior_only) return {std::nullopt, "Not tested", {}};
    Finding finding;
    if (summary.status.robustness.has_influences) finding.answer = true;
    with_other_families(summary, finding);
    with_another_model(summary, finding);
    without_one_family(summary, finding);
    finding.headline = !finding.answer   ? "Not tested"
                       : *finding.answer ? "Yes, as far as it was tested"
                       : decisive_families(summary).empty() && !summary.status.infers_topology()
                           ? "Only within its ranges and robust intervals"
                           : "Not as firmly as the posterior says";
    return finding;
}

}  // namespace genetide
