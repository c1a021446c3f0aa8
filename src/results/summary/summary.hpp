// All that the traces of a job say, in memory. The files, the terminal's table and the report show this.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "history/ancestry/results.hpp"
#include "inference/trace/diagnostics.hpp"
#include "inference/trace/job_status.hpp"
#include "input/tree.hpp"
#include "results/summary/convergence.hpp"

namespace genetide {

struct Parameter {
    std::string name;
    std::string unit;
    Estimate estimate;
    std::optional<ColumnDiagnostics> diagnostics;  ///< None with very few samples.
    Chains runs;
    std::optional<Interval> robust95{};     ///< The HPD, widened to the scatter among resampled tables.
    std::optional<Interval> model_range{};  ///< Of the estimate, over the better models that define it alike.
    std::optional<VisitVariance> visits{};  ///< With a sample of trees.
};

/// Over the samples that hold the branch.
struct BranchSummary {
    double support = 0;
    Estimate length;
    std::map<std::string, Estimate> factors;  ///< On the rates, by the rate's name.
    /// Of an inner branch: its share among resampled tables, if there are any,
    std::optional<double> stability{};
    bool depends_on_model = false;           ///< and whether the tree of another good model lacks its split.
    bool is_unsettled = false;               ///< The runs disagree on it.
    std::optional<CountsOnBranch> counts{};  ///< With a sample of trees, whose share `support` then is.
};

/// Leaf i is genome i, and lengths are posterior means. An unrooted tree hangs from genome 0's neighbour.
struct SummaryTree {
    Tree tree;
    std::vector<BranchSummary> branches;  ///< Per node. Empty if the tree is not from the posterior.
};

struct GroupFrequency {
    std::vector<int> genomes;  ///< A clade, or the smaller side of a split or of a root.
    Frequency frequency;
};

struct TopologyFrequency {
    std::string newick;
    Frequency frequency;
    double cumulative = 0;
};

/// Lists start with the most frequent, and may leave out the rarest.
struct TopologySummary {
    std::vector<GroupFrequency> splits;
    /// Those of the assessment, all and in its order. A single run has a frequency for each half.
    std::vector<GroupFrequency> conflicts;
    std::vector<GroupFrequency> roots;  ///< Only for rooted, free topologies.
    std::vector<TopologyFrequency> topologies;
    std::vector<Tree> leading_trees;  ///< A sample of each of the first few topologies.
    bool all_splits_listed = true;
    int distinct = 0;
    int credible = 0;  ///< The fewest topologies that together have 95%.
};

struct GenomeInstability {
    int genome = 0;
    /// The standard deviation of the number of branches between it and another genome, averaged over those.
    double instability = 0;
};

struct UnsettledRegion {
    int branches = 0;
    double difference = 0;     ///< The largest in a split's frequency between two runs.
    std::vector<int> genomes;  ///< The smallest group that holds the region.
};

struct Answer {
    std::string question;
    Frequency frequency;
};

struct Summary {
    JobStatus status;
    Assessment assessment;
    std::vector<int> samples;  ///< Per run.
    std::vector<Parameter> parameters;
    SummaryTree best;  ///< Without samples the job's best tree so far, and without that no nodes.
    SummaryTree majority;
    TopologySummary topology;
    std::vector<std::vector<Tree>> spaced_trees;   ///< Per run, evenly spaced; a few hundred in all.
    std::vector<GenomeInstability> instabilities;  ///< The least certain first. None on a fixed topology.
    std::vector<UnsettledRegion> unsettled;        ///< The worst first.
    /// Where a run's own search ended with other branches, before it learnt of the best peak. The largest
    /// first.
    std::vector<UnsettledRegion> unconfirmed;
    std::vector<Answer> answers;
    /// From the folder's ancestors, if it has any.
    std::vector<PredictiveCheck> checks;
    std::shared_ptr<const AncestryResults> ancestry;
    /// The job that has just ended wanted them from its samples, and had no time.
    bool lacks_ancestors = false;

    [[nodiscard]] bool has_posterior() const { return !best.branches.empty(); }
    [[nodiscard]] int total_samples() const;
    [[nodiscard]] std::vector<std::string> names(const std::vector<int>& genomes) const;
};

struct SummaryOptions {
    /// Each is genomes' names with commas between them, or a file with a name on each line.
    std::vector<std::string> clades;
    /// Files of trees, which may be partly resolved.
    std::vector<std::string> tree_files;
    /// The length of the lists of splits and topologies. By default they stay within about 10 MB each.
    std::optional<int> max_rows;
};

/// Streams the traces, also of a running job, and writes nothing. Throws InputError if they are damaged.
Summary compute_summary(const RunFolder& folder, const SummaryOptions& options = {});

/// Takes over what the summary shows of them.
void add_ancestry(AncestryResults ancestry, Summary& summary);

/// Writes summary.json, the summary trees and the tables.
void write_summary(const RunFolder& folder, const Summary& summary);

/// Does both.
Summary summarize(const RunFolder& folder, const SummaryOptions& options = {});

/// The content of summary.json.
std::string summary_json(const Summary& summary);

}  // namespace genetide
