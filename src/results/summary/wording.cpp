#include "results/summary/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "inference/sampler/tree_schedule.hpp"
#include "results/summary/reliability.hpp"
#include "results/summary/unsettled.hpp"
#include "results/summary/wgd_evidence.hpp"

namespace genetide {
namespace {

bool is_constant(const Estimate& estimate) { return estimate.sd <= 1e-9 * std::abs(estimate.mean); }

std::string how_it_ended(const JobStatus& status) {
    switch (status.ending) {
        case Ending::running:
            return "The job is still running, or was killed";
        case Ending::samples:
            return "The job stopped at its number of samples";
        case Ending::time:
            return "The job ran out of time";
        case Ending::interrupted:
            return "The job was interrupted";
        default:
            return "The job ended";
    }
}

std::string how_to_continue(const JobStatus& status) {
    switch (status.ending) {
        case Ending::running:
            return "If the job is running, wait. If not, repeat its command with --resume.";
        case Ending::samples:
            return "Repeat the command with --resume and without --samples, to sample until the job "
                   "converges.";
        case Ending::time:
            return "Repeat the command with --resume and a longer --max-time, or none.";
        default:
            return "Repeat the command with --resume.";
    }
}

std::string samples_in_words(const Summary& summary) {
    return counted(summary.total_samples(), "sample") + " from " + counted(summary.samples.size(), "run");
}

Verdict converged_verdict(const Summary& summary) {
    const Assessment& assessment = summary.assessment;
    double ess = summary.total_samples();
    double rhat = 1;
    for (const ColumnDiagnostics& column : assessment.columns) {
        ess = std::min(ess, column.ess);
        rhat = std::max(rhat, column.rhat);
    }
    std::string detail = fmt::format("{}: smallest ESS {}, largest R-hat {}", samples_in_words(summary),
                                     rounded_down(ess, 0), rounded_down(rhat, 3));
    if (assessment.split_deviation) {
        detail += ", deviation of split frequencies " + rounded_down(assessment.split_deviation->average, 4);
    }
    if (assessment.topology_ess) detail += ", ESS of topologies " + rounded_down(*assessment.topology_ess, 0);
    detail += '.';
    if (const auto& branches = assessment.branches) {
        detail +=
            fmt::format(" The {} of single branches: median ESS {}, smallest {}, largest R-hat {}.",
                        counted(branches->parameters, "parameter"), rounded_down(branches->median_ess, 0),
                        rounded_down(branches->smallest_ess, 0), rounded_down(branches->largest_rhat, 3));
    }
    if (summary.status.runs == 1) detail += " A single run cannot show that it missed a peak.";
    return {"Converged", detail, {}, ""};
}

Verdict peaks_verdict(const Summary& summary) {
    std::vector<std::string> means;
    for (const Parameter& parameter : summary.parameters) {
        if (parameter.name != "likelihood") continue;
        for (const std::vector<double>& run : parameter.runs)
            means.push_back(fmt::format("{:.1f}", sample_mean(run)));
    }
    return {
        "Not converged: the runs are on different peaks",
        "Each run is steady by itself, but they disagree, so the pooled figures are not posterior "
        "probabilities." +
            (means.empty() ? "" : " Their mean log-likelihoods are " + join(means, ", ") + "."),
        summary.assessment.problems,
        !summary.status.infers_topology()
            ? "More samples are unlikely to help. Compare the runs' traces, then start a new job with more "
              "--runs or a simpler model."
            : "More samples are unlikely to help. Compare the runs' columns in splits.tsv. Then start a new "
              "job with more --runs, with --start-tree from the highest run, or with a fixed --tree."};
}

std::string outlook(const Assessment& assessment) {
    if (assessment.has_uncrossed_split) {
        return "So far the runs hold conflicting branches (see splits.tsv). They may be on different peaks, "
               "and more samples may then not help.";
    }
    return fmt::format("It needs roughly {:.{}f} times as many samples.",
                       std::max(assessment.sample_factor, 1.1), assessment.sample_factor < 3 ? 1 : 0);
}

std::string least_certain(const Summary& summary) {
    constexpr std::size_t most = 3;
    constexpr double noticeable = 0.25;
    std::vector<int> genomes;
    for (const GenomeInstability& entry : summary.instabilities) {
        if (genomes.size() < most && entry.instability >= noticeable) genomes.push_back(entry.genome);
    }
    return genomes.empty() ? "" : "Least certain in their place: " + list_some(summary.names(genomes)) + ".";
}

std::vector<std::string> sample_findings(const Summary& summary) {
    const TreeSampleStatus& sample = *summary.status.tree_sample;
    int firm = 0;
    int favoured = 0;
    int opposed = 0;
    for (int node = summary.best.tree.leaf_count; node < summary.best.tree.size(); ++node) {
        const BranchSummary& branch = summary.best.branches[node];
        firm += node != summary.best.tree.root && branch.support >= firm_support ? 1 : 0;
        favoured += branch.counts && branch.counts->support >= firm_support ? 1 : 0;
        opposed += branch.counts && branch.counts->support <= 1 - firm_support ? 1 : 0;
    }
    return {fmt::format("The results are averaged over {} to your {}, which the counts did not reweigh.",
                        counted(summary.total_samples() / samples_per_visit, "visit"),
                        counted(sample.distinct, "different tree")),
            fmt::format("Inner branches of the summary tree that are in 95% of them or more: {} of {}.", firm,
                        summary.best.tree.size() - summary.best.tree.leaf_count - 1),
            sample.by_counts.empty() && summary.best.tree.leaf_count > 3
                ? "What the counts favour has not been tested, which a job does when it ends by itself."
                : fmt::format("The counts clearly favour {} of the branches and clearly oppose {}; see "
                              "branch_support.tsv.",
                              favoured, opposed)};
}

/// Runs share their peaks in the warm-up, so their agreement afterwards does not show that they found the
/// same one by themselves.
std::string search_warning(const Summary& summary) {
    const JobStatus& status = summary.status;
    constexpr double notable_gap = 5;
    // On a given tree the ranges cover the other peaks.
    if (!status.infers_topology() && summary.ancestry && !summary.ancestry->made_from.empty()) return "";
    const std::vector<double>& peaks = status.search_log_likelihoods;
    const std::vector<int> restarted = status.restarted_runs.value_or(std::vector<int>{});
    if (restarted.empty() &&
        (peaks.empty() || !(std::ranges::max(peaks) - std::ranges::min(peaks) > notable_gap))) {
        return "";
    }
    std::string text;
    if (!peaks.empty())
        text =
            fmt::format("The runs' own searches reached log-likelihoods of {:.1f}. ", fmt::join(peaks, ", "));
    if (!restarted.empty()) {
        text += fmt::format(
            "{} {} restarted from a higher peak of the posterior, found with the help of another run, so "
            "R-hat cannot show that the searches disagreed. ",
            restarted.size() == 1 ? "Run" : "Runs", fmt::join(restarted, ", "));
    } else if (!status.restarted_runs) {
        text += "A run more than 6 units behind restarts from another's peak, which R-hat cannot show. ";
    }
    if (!summary.unconfirmed.empty()) {
        int branches = 0;
        for (const UnsettledRegion& region : summary.unconfirmed) branches += region.branches;
        text += fmt::format(
            "Not every search found {} of the summary tree, {} of them within the group of {}; summary.json "
            "lists all such regions. ",
            counted(branches, "probable branch", "probable branches"), summary.unconfirmed.front().branches,
            list_some(summary.names(summary.unconfirmed.front().genomes), 4));
    }
    return text +
           "There are several peaks, and a higher one may remain unfound; raise --search-effort or --runs.";
}

std::string rejection_warning(const JobStatus& status) {
    constexpr int fewest_tries = 20;
    constexpr double usual_acceptance = 0.8;
    const auto exact = std::ranges::find(status.moves, exact_kernel_record, &MoveRecord::name);
    if (exact == status.moves.end() || exact->tries < fewest_tries || exact->acceptance() >= usual_acceptance)
        return "";
    return fmt::format(
        "The exact kernel rejected {:.0f}% of the iterations, so the approximate likelihood that makes the "
        "proposals is poor here. The runs mix slowly, and may miss the parts of the posterior where it is "
        "worst. Look for very large families, and for rates or branches at extreme values.",
        100 * (1 - exact->acceptance()));
}

std::string tail_warning(const Summary& summary) {
    std::vector<std::string> medians;
    for (const Parameter& parameter : summary.parameters) {
        const Estimate& estimate = parameter.estimate;
        if (!is_density(parameter.name) && !is_constant(estimate) && estimate.mean > estimate.hpd95.upper)
            medians.push_back(parameter.name + " " + rounded(estimate.median, estimate));
    }
    if (medians.empty()) return "";
    return "A long tail puts a mean above its 95% interval. The median says more: " + join(medians, ", ") +
           ".";
}

std::string drift_warning(const Summary& summary) {
    std::vector<std::string> names;
    for (const Parameter& parameter : summary.parameters) {
        if (parameter.visits && parameter.visits->drifts()) names.push_back(parameter.name);
    }
    if (names.empty()) return "";
    return "The warm-up on each tree of the sample was too short: " + list_some(names) +
           " still moved between a tree's two samples. Start again with --search-effort 3, which triples it.";
}

std::vector<std::string> named_regions(const Summary& summary) {
    constexpr std::size_t most = 6;
    if (summary.unsettled.empty()) return {};
    const Tree& tree = summary.best.tree;
    std::vector<std::string> lines;
    int settled = tree.size() - tree.leaf_count - 1;
    for (const UnsettledRegion& region : summary.unsettled) {
        settled -= region.branches;
        if (lines.size() == most) continue;
        lines.push_back(
            fmt::format("unsettled: {} within the group of {}, where the runs differ by up to {:.2f}",
                        counted(region.branches, "branch", "branches"),
                        list_some(summary.names(region.genomes), 4), region.difference));
    }
    if (summary.unsettled.size() > most)
        lines.push_back(fmt::format("and {} more regions, in summary.json and marked in the tree",
                                    summary.unsettled.size() - most));
    if (settled > 0)
        lines.push_back(
            fmt::format("settled: the other {} of the summary tree, on which the runs agree within {}",
                        counted(settled, "inner branch", "inner branches"), settled_difference));
    return lines;
}

std::vector<std::string> named_conflicts(const Summary& summary) {
    const std::size_t most = summary.unsettled.empty() ? 6 : 2;
    constexpr std::size_t most_names = 8;
    const std::vector<GroupFrequency>& conflicts = summary.topology.conflicts;
    std::vector<std::string> lines;
    for (std::size_t i = 0; i < std::min(most, conflicts.size()); ++i) {
        lines.push_back(fmt::format("in conflict: the {} {}, with frequencies of {:.2f} by {}",
                                    summary.status.rooted ? "clade" : "split",
                                    list_some(summary.names(conflicts[i].genomes), most_names),
                                    fmt::join(conflicts[i].frequency.runs, ", "),
                                    summary.status.runs == 1 ? "half" : "run"));
    }
    if (const auto& branches = summary.assessment.branches;
        branches && !(branches->decisive_rhat < branch_rhat_limit)) {
        lines.push_back(fmt::format("the branch with the worst {} leads to {}", branches->worst,
                                    list_some(summary.names(branches->worst_genomes))));
    }
    if (conflicts.size() > most)
        lines.push_back(fmt::format("and {} more in conflict, in summary.json", conflicts.size() - most));
    return lines;
}

Verdict outcome_of(const Summary& summary) {
    const JobStatus& status = summary.status;
    const Assessment& assessment = summary.assessment;
    if (!summary.has_posterior() && (status.robustness.chosen() != nullptr || summary.ancestry)) {
        return {"Preliminary: no posterior yet",
                how_it_ended(status) +
                    (status.robustness.chosen() != nullptr ? ". The model is chosen"
                                                           : " before it had chosen its model") +
                    ". All figures are those of a mode, without the uncertainty of the rates.",
                {"there are no samples from after the warm-up"},
                how_to_continue(status)};
    }
    if (!summary.has_posterior()) {
        return {"No posterior yet",
                how_it_ended(status) +
                    (status.robustness.is_auto        ? " before it had chosen its model."
                     : status.phase == Phase::warm_up ? " in the warm-up."
                                                      : " before its first sample.") +
                    (summary.best.tree.size() == 0 ? ""
                                                   : " The summary tree is only the best tree found so far."),
                {"there are no samples from after the warm-up"},
                how_to_continue(status)};
    }
    if (assessment.converged) return converged_verdict(summary);
    if (assessment.different_peaks || status.ending == Ending::different_peaks) return peaks_verdict(summary);
    return {"Not converged",
            fmt::format("{}. Its {} {}.", how_it_ended(status), samples_in_words(summary),
                        assessment.mixes_slowly()
                            ? "are many, but the runs move so slowly that they are worth few"
                        : summary.total_samples() == 1 ? "is too few to rely on"
                                                       : "are too few to rely on"),
            assessment.problems, how_to_continue(status) + " " + outlook(assessment)};
}

/// Rounding never turns it into 0 or 1, and no number of samples shows that something is impossible.
std::string share_in_words(double share, int samples) {
    constexpr double step = 0.0001;
    if (share == 0) return "in none of " + counted(samples, "sample");
    if (share < step) return fmt::format("<{}", step);
    if (share < 1 && share > 1 - step) return fmt::format(">{}", 1 - step);
    return fmt::format("{:.4f}", share);
}

std::string answer_line(const Answer& answer, const Summary& summary) {
    const Frequency& frequency = answer.frequency;
    const std::string text = fmt::format("Probability of the {}: {}", answer.question,
                                         share_in_words(frequency.overall, summary.total_samples()));
    if (frequency.overall == 0) return text + '\n';
    std::vector<std::string> runs(frequency.runs.size());
    for (std::size_t run = 0; run < runs.size(); ++run)
        runs[run] = share_in_words(frequency.runs[run], summary.samples[run]);
    return fmt::format("{} (by run: {})\n", text, join(runs, ", "));
}

std::string finding_text(const char* question, const Finding& finding) {
    std::string text = fmt::format("\n{}\n{}.\n", question, finding.headline);
    for (const std::string& detail : finding.details) text += "  - " + detail + '\n';
    for (const std::string& each : finding.consequences) text += each + '\n';
    return finding.advice.empty() ? text : text + finding.advice + '\n';
}

std::string parameter_table(const Summary& summary) {
    std::vector<std::vector<std::string>> rows{{"", "mean", "95% HPD", "robust 95%", "ESS", "R-hat", "unit"}};
    for (const Parameter& parameter : summary.parameters) {
        if (parameter.name == "posterior" || parameter.name == "prior") continue;
        const auto& diagnostics = parameter.diagnostics;
        rows.push_back({parameter.name, rounded(parameter.estimate.mean, parameter.estimate),
                        rounded_interval(parameter.estimate), rounded_robust_interval(parameter),
                        diagnostics ? rounded_down(diagnostics->ess, 0) : "-",
                        diagnostics ? rounded_down(diagnostics->rhat, 3) : "-", parameter.unit});
    }
    std::vector<std::size_t> widths(rows.front().size());
    for (const std::vector<std::string>& row : rows) {
        for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
    }
    std::string text;
    for (const std::vector<std::string>& row : rows) {
        text += fmt::format("{:<{}}", row.front(), widths.front());
        for (std::size_t i = 1; i + 1 < row.size(); ++i) text += fmt::format("  {:>{}}", row[i], widths[i]);
        text += (row.back().empty() ? "" : "  ") + row.back() + '\n';
    }
    return text;
}

}  // namespace

std::string Verdict::in_sentences() const {
    return headline + ". " + detail + (warnings.empty() ? "" : " " + join(warnings, " "));
}

std::vector<std::string> Verdict::first_problems() const {
    constexpr std::size_t most = 5;
    std::vector<std::string> first = problems;
    if (problems.size() > most + 1) {
        first.resize(most);
        first.push_back(fmt::format("and {} more, in summary.json", problems.size() - most));
    }
    first.insert(first.end(), conflicts.begin(), conflicts.end());
    return first;
}

Verdict verdict_on(const Summary& summary) {
    Verdict verdict = outcome_of(summary);
    verdict.conflicts = named_conflicts(summary);
    std::ranges::copy(named_regions(summary), std::back_inserter(verdict.conflicts));
    verdict.warnings = {search_warning(summary), rejection_warning(summary.status), tail_warning(summary),
                        drift_warning(summary)};
    std::erase(verdict.warnings, "");
    return verdict;
}

std::vector<std::string> topology_findings(const Summary& summary) {
    if (summary.status.fixed_topology || !summary.has_posterior()) return {};
    if (summary.status.tree_sample) return sample_findings(summary);
    const TopologySummary& topology = summary.topology;
    const Tree& tree = summary.best.tree;
    int certain = 0;
    for (int node = tree.leaf_count; node < tree.size(); ++node) {
        if (node != tree.root && summary.best.branches[node].support >= firm_support) ++certain;
    }
    std::vector<std::string> findings{
        fmt::format("Inner branches of the summary tree with a probability of 0.95 or more: {} of {}.",
                    certain, tree.size() - tree.leaf_count - 1),
        fmt::format(
            "Topologies sampled: {}, of which {} in the 95% credible set; the most frequent has {:#.3g}.",
            topology.distinct, topology.credible, topology.topologies.front().frequency.overall)};
    if (2 * topology.distinct > summary.total_samples()) {
        findings.emplace_back(
            "Few topologies were sampled twice, so rely on the splits, not on whole trees.");
    }
    if (!topology.roots.empty()) {
        findings.push_back(fmt::format("The most probable root ({:.3f}) parts {} from the rest.",
                                       topology.roots.front().frequency.overall,
                                       list_some(summary.names(topology.roots.front().genomes))));
    }
    findings.push_back(least_certain(summary));
    std::erase(findings, "");
    return findings;
}

std::string rounded(double value, const Estimate& estimate) {
    // A long tail makes the standard deviation far wider than the interval, and than its lower end.
    const double scale =
        std::min({estimate.sd, estimate.hpd95.upper - estimate.hpd95.lower, std::abs(value)});
    if (is_constant(estimate) || !(scale > 0)) return fmt::format("{:.6g}", value);
    const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(scale))));
    return decimals > 7 || scale > 1e7 ? fmt::format("{:.3g}", value)
                                       : fmt::format("{:.{}f}", value, decimals);
}

std::string rounded_interval(const Estimate& estimate) {
    return rounded(estimate.hpd95.lower, estimate) + " to " + rounded(estimate.hpd95.upper, estimate);
}

std::string rounded_robust_interval(const Parameter& parameter) {
    if (!parameter.robust95 || is_density(parameter.name)) return "-";
    return rounded(parameter.robust95->lower, parameter.estimate) + " to " +
           rounded(parameter.robust95->upper, parameter.estimate);
}

std::string summary_text(const Summary& summary) {
    const Verdict verdict = verdict_on(summary);
    std::string text = verdict.headline + ". " + verdict.detail + '\n';
    if (summary.status.prior_only) text += "The likelihood was off: these samples show the prior.\n";
    for (const std::string& problem : verdict.first_problems()) text += "  - " + problem + '\n';
    if (!verdict.advice.empty()) text += verdict.advice + '\n';
    for (const std::string& warning : verdict.warnings) text += "Warning: " + warning + '\n';
    if (!summary.status.prior_only)
        text += finding_text(fit_question, fit_finding(summary)) +
                finding_text(robustness_question, robustness_finding(summary));
    if (summary.has_posterior()) text += '\n' + parameter_table(summary);
    const std::vector<std::string> findings = topology_findings(summary);
    if (!findings.empty()) text += '\n' + join(findings, "\n") + '\n';
    for (const WgdEvidence& each : wgd_evidence(summary)) text += each.in_words() + '\n';
    for (const Answer& answer : summary.answers) text += answer_line(answer, summary);
    return text;
}

}  // namespace genetide
