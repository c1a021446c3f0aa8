#include "summary/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace genetide {
namespace {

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
    detail += '.';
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
        summary.status.fixed_topology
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

/// Runs share their peaks in the warm-up, so their agreement afterwards does not show that they found the
/// same one by themselves.
std::string search_outcome(const std::vector<double>& peaks) {
    constexpr double notable_gap = 5;
    if (peaks.empty() || !(std::ranges::max(peaks) - std::ranges::min(peaks) > notable_gap)) return "";
    return fmt::format(
        "The runs' own searches reached log-likelihoods of {:.1f}, so there are several peaks, and a "
        "higher one may remain unfound.",
        fmt::join(peaks, ", "));
}

std::string parameter_table(const Summary& summary) {
    std::vector<std::vector<std::string>> rows{{"", "mean", "95% HPD", "ESS", "R-hat", "unit"}};
    for (const Parameter& parameter : summary.parameters) {
        if (parameter.name == "posterior" || parameter.name == "prior") continue;
        const auto& diagnostics = parameter.diagnostics;
        rows.push_back({parameter.name, rounded(parameter.estimate.mean, parameter.estimate),
                        rounded_interval(parameter.estimate),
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

std::vector<std::string> Verdict::first_problems() const {
    constexpr std::size_t most = 5;
    if (problems.size() <= most + 1) return problems;
    std::vector<std::string> first(problems.begin(), problems.begin() + most);
    first.push_back(fmt::format("and {} more, in summary.json", problems.size() - most));
    return first;
}

Verdict verdict_on(const Summary& summary) {
    const JobStatus& status = summary.status;
    const Assessment& assessment = summary.assessment;
    if (!summary.has_posterior()) {
        return {"No posterior yet",
                how_it_ended(status) +
                    (status.phase == Phase::warm_up ? " in the warm-up." : " before its first sample.") +
                    (summary.best.tree.size() == 0 ? ""
                                                   : " The summary tree is only the best tree found so far."),
                {"there are no samples from after the warm-up"},
                how_to_continue(status)};
    }
    if (assessment.converged) return converged_verdict(summary);
    if (assessment.different_peaks || status.ending == Ending::different_peaks) return peaks_verdict(summary);
    return {
        "Not converged",
        fmt::format("{}. Its {} are too few to rely on.", how_it_ended(status), samples_in_words(summary)),
        assessment.problems, how_to_continue(status) + " " + outlook(assessment)};
}

std::vector<std::string> topology_findings(const Summary& summary) {
    if (summary.status.fixed_topology || !summary.has_posterior()) return {};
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
            "Topologies sampled: {}, of which {} in the 95% credible set; the most frequent has {:.3f}.",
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
    findings.push_back(search_outcome(summary.status.search_log_likelihoods));
    std::erase(findings, "");
    return findings;
}

std::string rounded(double value, const Estimate& estimate) {
    if (estimate.sd <= 1e-9 * std::abs(estimate.mean)) return fmt::format("{:.6g}", value);
    const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(estimate.sd))));
    return decimals > 7 ? fmt::format("{:.3g}", value) : fmt::format("{:.{}f}", value, decimals);
}

std::string rounded_interval(const Estimate& estimate) {
    return rounded(estimate.hpd95.lower, estimate) + " to " + rounded(estimate.hpd95.upper, estimate);
}

std::string summary_text(const Summary& summary) {
    const Verdict verdict = verdict_on(summary);
    std::string text = verdict.headline + ". " + verdict.detail + '\n';
    if (summary.status.prior_only) text += "The likelihood was off: these samples show the prior.\n";
    for (const std::string& problem : verdict.first_problems()) text += "  - " + problem + '\n';
    if (!verdict.advice.empty()) text += verdict.advice + '\n';
    if (summary.has_posterior()) text += '\n' + parameter_table(summary);
    const std::vector<std::string> findings = topology_findings(summary);
    if (!findings.empty()) text += '\n' + join(findings, "\n") + '\n';
    for (const Answer& answer : summary.answers) {
        text += fmt::format("Probability of the {}: {:.4f} (by run: {:.4f})\n", answer.question,
                            answer.frequency.overall, fmt::join(answer.frequency.runs, ", "));
    }
    return text;
}

}  // namespace genetide
