// Reads the traces three times, so that memory holds only what the pass before has shown to matter: first
// the counts, then the frequent splits and topologies, then the lengths on the summary trees.
#include "results/summary/summary.hpp"

#include <functional>
#include <numeric>

#include "core/lists.hpp"
#include "genetide/error.hpp"
#include "inference/trace/nexus_text.hpp"
#include "inference/trace/sample_reader.hpp"
#include "input/names.hpp"
#include "input/tree_edit.hpp"
#include "results/summary/reliability.hpp"
#include "results/summary/summary_trees.hpp"
#include "results/summary/topology_lists.hpp"
#include "results/summary/unsettled.hpp"

namespace genetide {
namespace {

constexpr int spaced_tree_count = 500;
constexpr int listed_names = 500'000;

/// Visits the samples that the first pass counted, however a running job has grown since.
void revisit(const RunFolder& folder, const Summary& summary,
             const std::function<void(int run, int index, const TreeSample&)>& visit) {
    TreeSample sample;
    for (int run = 0; run < summary.status.runs; ++run) {
        TreeTraceReader reader(folder.trees(run), static_cast<int>(summary.status.genomes.size()));
        for (int index = 0; index < summary.samples[run]; ++index) {
            if (!reader.next(sample)) {
                throw std::runtime_error(folder.trees(run).string() +
                                         ": shrank while it was read; try again");
            }
            visit(run, index, sample);
        }
    }
}

std::vector<Parameter> parameters_of(const ConvergenceMonitor& monitor, const Summary& summary) {
    std::vector<Parameter> parameters;
    for (const Column& column : monitor.columns()) {
        if (column.is_constant_density()) continue;
        Parameter parameter{column.name, "", estimate_from(joined(column.runs)), {}, column.runs};
        if (summary.status.units.contains(column.name)) parameter.unit = summary.status.units.at(column.name);
        for (const ColumnDiagnostics& diagnostics : summary.assessment.columns) {
            if (diagnostics.name == column.name) parameter.diagnostics = diagnostics;
        }
        if (summary.status.tree_sample && summary.total_samples() >= 20)
            parameter.visits = visit_variance(column.runs);
        parameters.push_back(std::move(parameter));
    }
    return parameters;
}

void list_topologies(const RunFolder& folder, TopologyLister& lister, Summary& summary) {
    const int spacing = (summary.total_samples() + spaced_tree_count - 1) / spaced_tree_count;
    summary.spaced_trees.resize(summary.status.runs);
    revisit(folder, summary, [&](int run, int index, const TreeSample& sample) {
        lister.name(sample.tree, split_keys(sample.tree, summary.status.rooted));
        if (index % spacing == 0) summary.spaced_trees[run].push_back(sample.tree);
    });
    summary.topology = lister.result();
}

void summarize_trees(const RunFolder& folder, const KeyCounts& splits, Summary& summary) {
    const bool rooted = summary.status.rooted;
    std::vector<const Tree*> pool;
    for (const std::vector<Tree>& run : summary.spaced_trees) {
        for (const Tree& tree : run) pool.push_back(&tree);
    }
    if (!summary.status.fixed_topology) summary.instabilities = genome_instabilities(pool);
    for (const Tree& tree : summary.topology.leading_trees) pool.push_back(&tree);
    BranchCollector best(most_credible_tree(pool, splits, rooted), rooted);
    BranchCollector majority(majority_rule_tree(summary.topology.splits, pool.front()->leaf_count, rooted),
                             rooted);
    revisit(folder, summary, [&](int /*run*/, int /*index*/, const TreeSample& sample) {
        const std::vector<SplitKey> keys = split_keys(sample.tree, rooted);
        best.add(sample, keys);
        majority.add(sample, keys);
    });
    summary.best = best.result();
    summary.majority = majority.result();
}

Tree best_tree_so_far(const RunFolder& folder, const JobStatus& status) {
    if (status.best_tree.empty()) return {};
    const Tree tree = parse_matched_tree(status.best_tree, status.genomes, folder.status().string()).tree;
    return in_standard_order(status.rooted ? tree : hung_from_first_genome(tree));
}

JobStatus status_of(const RunFolder& folder) {
    if (!std::filesystem::exists(folder.status())) {
        throw InputError(folder.path().string() + ": is not the folder of a job: it has no " +
                         folder.status().filename().string());
    }
    return read_status(folder.status());
}

}  // namespace

int Summary::total_samples() const { return std::accumulate(samples.begin(), samples.end(), 0); }

std::vector<std::string> Summary::names(const std::vector<int>& genomes) const {
    return picked(status.genomes, genomes);
}

void add_ancestry(AncestryResults ancestry, Summary& summary) {
    summary.checks = ancestry.checks;
    summary.ancestry = std::make_shared<const AncestryResults>(std::move(ancestry));
}

Summary compute_summary(const RunFolder& folder, const SummaryOptions& options) {
    Summary summary;
    summary.status = status_of(folder);
    const JobStatus& status = summary.status;
    const int genomes = static_cast<int>(status.genomes.size());
    try {
        if (auto ancestry = read_ancestry(folder.path())) add_ancestry(std::move(*ancestry), summary);
    } catch (const InputError&) {
        // The checks then count as not made, and the command that makes them, which comes here first, mends
        // the file.
    }
    Questions questions(status, options);
    TopologyLister topologies(status);
    const bool traced =
        status.phase == Phase::sampling || std::filesystem::exists(folder.trees(status.runs - 1));
    ConvergenceMonitor monitor(traced ? LogReader(folder.log(0)).columns() : std::vector<std::string>{},
                               status.runs, status.rooted, !status.infers_topology());
    if (traced) {
        monitor.add_traces(folder, genomes, [&](int run, const Tree& tree) {
            topologies.count(run, tree);
            questions.add(run, tree);
        });
    }
    summary.assessment = monitor.assess();
    for (int run = 0; run < status.runs; ++run) summary.samples.push_back(monitor.splits().samples(run));
    if (summary.total_samples() == 0) {
        summary.best.tree = best_tree_so_far(folder, status);
        return summary;
    }
    summary.parameters = parameters_of(monitor, summary);
    summary.answers = questions.answers();
    topologies.choose(monitor.splits(), summary.assessment.conflicts,
                      options.max_rows.value_or(listed_names / genomes));
    list_topologies(folder, topologies, summary);
    summarize_trees(folder, monitor.splits(), summary);
    apply_robustness(summary);
    find_unsettled_regions(summary);
    find_unconfirmed_regions(summary);
    return summary;
}

Summary summarize(const RunFolder& folder, const SummaryOptions& options) {
    Summary summary = compute_summary(folder, options);
    write_summary(folder, summary);
    return summary;
}

}  // namespace genetide
