#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ostream>

#include "core/files.hpp"
#include "core/text.hpp"
#include "history/ancestry/tidy_table.hpp"
#include "inference/trace/nexus_text.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"
#include "results/summary/reliability.hpp"
#include "results/summary/summary.hpp"
#include "results/summary/wording.hpp"

namespace genetide {
namespace {

std::string estimate_notes(const std::string& name, const Estimate& estimate) {
    return fmt::format("{0}={1:.6g},{0}_median={2:.6g},{0}_95%_HPD={{{3:.6g},{4:.6g}}}", name, estimate.mean,
                       estimate.median, estimate.hpd95.lower, estimate.hpd95.upper);
}

std::string tree_file_text(const Summary& summary, const SummaryTree& tree, const std::string& name,
                           const std::string& description) {
    const auto notes = [&tree](int node, std::string& text) {
        if (tree.branches.empty()) return;
        const BranchSummary& branch = tree.branches[node];
        std::vector<std::string> pairs;
        if (!tree.tree.is_leaf(node)) pairs.push_back(fmt::format("posterior={:.6f}", branch.support));
        if (branch.stability) pairs.push_back(fmt::format("stability={:.6f}", *branch.stability));
        if (branch.depends_on_model) pairs.emplace_back("depends_on_model=1");
        if (branch.is_unsettled) pairs.emplace_back("unsettled=1");
        if (branch.counts)
            pairs.push_back(fmt::format("counts_support={:.4f},counts_log_ratio={:.2f}",
                                        branch.counts->support, branch.counts->log_ratio));
        if (node != tree.tree.root) pairs.push_back(estimate_notes("length", branch.length));
        for (const auto& [rate, factor] : branch.factors) pairs.push_back(estimate_notes(rate, factor));
        text += join(pairs, ",");
    };
    return nexus_head({"genetide " GENETIDE_VERSION, description, verdict_on(summary).in_sentences()},
                      summary.status.genomes) +
           fmt::format("tree {} = {}\n{}", name, nexus_tree(tree.tree, summary.status.rooted, notes),
                       nexus_end);
}

void write_trees(const RunFolder& folder, const Summary& summary) {
    if (summary.has_posterior()) {
        replace_file(
            folder.summary_tree(),
            tree_file_text(summary, summary.best, "SUMMARY",
                           "The tree with the highest product of split frequencies; lengths are means."));
        replace_file(
            folder.majority_tree(),
            tree_file_text(summary, summary.majority, "MAJORITY",
                           "The splits that more than half of the samples hold; lengths are means."));
    } else if (summary.best.tree.size() > 0) {
        const std::string what = summary.status.robustness.chosen() != nullptr
                                     ? "The tree at the chosen model's mode."
                                     : "The best tree of the warm-up.";
        replace_file(folder.summary_tree(),
                     tree_file_text(summary, summary.best, "WARM_UP_NO_POSTERIOR",
                                    what + " It is no posterior, and has no support."));
    }
}

std::string frequency_header(const Summary& summary) {
    std::string text = "frequency";
    for (int run = 1; run <= summary.status.runs; ++run) text += fmt::format("\trun{}", run);
    return text;
}

std::string frequency_cells(const Frequency& frequency) {
    return fmt::format("{:.6g}\t{:.6g}", frequency.overall, fmt::join(frequency.runs, "\t"));
}

void write_groups(const std::filesystem::path& path, const std::string& heading, const Summary& summary,
                  const std::vector<GroupFrequency>& groups, bool with_stability = false) {
    replace_file(path, [&](std::ostream& out) {
        out << heading << "\tsize\t" << frequency_header(summary)
            << (with_stability ? "\tstability\n" : "\n");
        for (const GroupFrequency& group : groups) {
            const std::vector<std::string> names = summary.names(group.genomes);
            out << fmt::format("{}\t{}\t{}", text_cell(name_list(names)), names.size(),
                               frequency_cells(group.frequency));
            const auto stability =
                with_stability ? stability_of(summary.status, group.genomes) : std::nullopt;
            out << (stability ? fmt::format("\t{:.6g}\n", *stability) : "\n");
        }
    });
}

void write_topologies(const RunFolder& folder, const Summary& summary) {
    replace_file(folder.topologies(), [&](std::ostream& out) {
        out << "topology\t" << frequency_header(summary) << "\tcumulative\tin_95_set\n";
        int rank = 0;
        for (const TopologyFrequency& row : summary.topology.topologies) {
            out << fmt::format("{}\t{}\t{:.6g}\t{}\n", text_cell(row.newick), frequency_cells(row.frequency),
                               row.cumulative, ++rank <= summary.topology.credible ? "TRUE" : "FALSE");
        }
    });
}

void write_branch_support(const RunFolder& folder, const Summary& summary) {
    const Tree& tree = summary.best.tree;
    const auto names = [&](const std::vector<int>& genomes) {
        return name_list(
            summary.names(summary.status.rooted ? genomes : smaller_side(genomes, tree.leaf_count)));
    };
    write_tidy_table(
        folder.branch_support(), {"split", "sequences", "counts", "log_ratio", "rival"}, [&](TidyTable& out) {
            for (int node = tree.leaf_count; node < tree.size(); ++node) {
                if (node == tree.root) continue;
                const BranchSummary& branch = summary.best.branches[node];
                const auto counts = branch.counts.value_or(CountsOnBranch{no_value, no_value, {}});
                out.text(names(genomes_below(tree, node))).number(branch.support).number(counts.support);
                out.number(counts.log_ratio).text(branch.counts ? names(counts.rival) : "NA").end_row();
            }
        });
}

void write_instabilities(const RunFolder& folder, const Summary& summary) {
    std::string text = "genome\tinstability\n";
    for (const GenomeInstability& row : summary.instabilities) {
        text += fmt::format("{}\t{:.4f}\n", text_cell(summary.status.genomes[row.genome]), row.instability);
    }
    replace_file(folder.uncertain_genomes(), text);
}

void write_models(const RunFolder& folder, const std::vector<Candidate>& ladder) {
    const std::vector<std::string> rates{"duplication", "transfer", "loss", "treeLength"};
    std::vector<std::string> columns{"model",  "held_out",     "standard_error",
                                     "chosen", "family_rates", "branch_rates"};
    columns.insert(columns.end(), rates.begin(), rates.end());
    columns.emplace_back("root");
    write_tidy_table(folder.models(), columns, [&](TidyTable& out) {
        for (const Candidate& candidate : ladder) {
            out.text(candidate.name())
                .decimal(candidate.held_out)
                .decimal(candidate.standard_error)
                .text(candidate.chosen ? "TRUE" : "FALSE");
            out.text(candidate.family_rates).text(candidate.branch_rates);
            for (const std::string& rate : rates)
                out.number(candidate.estimates.contains(rate) ? candidate.estimates.at(rate) : no_value);
            out.text(candidate.root.empty() ? "usual" : candidate.root).end_row();
        }
    });
}

}  // namespace

void write_summary(const RunFolder& folder, const Summary& summary) {
    write_trees(folder, summary);
    write_groups(folder.splits(), "split", summary, summary.topology.splits,
                 summary.status.robustness.replicates > 0);
    if (!summary.status.robustness.ladder.empty()) write_models(folder, summary.status.robustness.ladder);
    write_topologies(folder, summary);
    if (summary.status.tree_sample && summary.has_posterior()) write_branch_support(folder, summary);
    if (!summary.topology.roots.empty())
        write_groups(folder.roots(), "outgroup", summary, summary.topology.roots);
    if (!summary.instabilities.empty()) write_instabilities(folder, summary);
    replace_file(folder.summary(), summary_json(summary));
}

}  // namespace genetide
