// The stopping rule, applied alike to a job's samples in memory and to its trace files.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "inference/trace/diagnostics.hpp"
#include "inference/trace/run_folder.hpp"
#include "input/tree.hpp"
#include "results/summary/branch_monitor.hpp"
#include "results/summary/split_tally.hpp"

namespace genetide {

constexpr double required_ess = 200;
constexpr double rhat_limit = 1.01;
constexpr double split_deviation_limit = 0.01;

/// A diagnostic rounded down, so that it never shows on the wrong side of its limit.
std::string rounded_down(double value, int decimals);

struct ColumnDiagnostics {
    std::string name;
    double ess = 0;  ///< Of all runs joined, as Tracer's combined trace.
    double rhat = 0;
    std::vector<double> run_ess;
};

struct Assessment {
    bool converged = false;
    int samples = 0;  ///< Of the shortest run.
    /// Without a posterior, likelihood or prior that is constant. None with fewer than four samples.
    std::vector<ColumnDiagnostics> columns;
    std::optional<SplitDeviation> split_deviation;  ///< With a free topology.
    std::vector<SplitConflict> conflicts;
    std::optional<double> topology_ess;         ///< If more than one topology was sampled.
    std::optional<BranchDiagnostics> branches;  ///< If they have factors.
    /// Each run is steady by itself, yet they disagree: more samples are unlikely to help.
    bool different_peaks = false;
    /// The early sign of that: one run has held a split nearly always, and another hardly ever.
    bool has_uncrossed_split = false;
    /// The unmet conditions in words, worst first, such as "ESS of transfer is 85 (needs 200)".
    std::vector<std::string> problems;
    std::string worst;  ///< The condition that needs the most samples, met or not.
    /// Roughly how many times the present number of samples the rule needs; at most 1 once converged.
    double sample_factor = 0;

    /// Thinning aims at samples that are nearly independent, so this many should long have sufficed.
    [[nodiscard]] bool mixes_slowly() const { return !converged && samples >= 5 * required_ess; }
};

/// Whether the column is the posterior, the likelihood or the prior, and not a parameter.
bool is_density(const std::string& column);

/// The values of one log column.
struct Column {
    std::string name;
    Chains runs;

    /// Whether it is a density with one value, as the likelihood is under --prior-only.
    [[nodiscard]] bool is_constant_density() const;
};

/// Keeps what the rule needs of each sample: its row and 64 bytes for its tree. The verdict depends on each
/// run's samples alone, not on how the runs' calls of `add` interleave or on when `assess` was called.
class ConvergenceMonitor {
public:
    /// When to diagnose the many parameters of single branches.
    enum class Branches { always, if_decisive };

    /// `columns` as in TraceLayout.
    ConvergenceMonitor(const std::vector<std::string>& columns, int runs, bool rooted, bool fixed_topology);

    void add(int run, std::span<const double> row, const Tree& tree,
             const std::vector<BranchValues>& branch_values = {});
    /// Adds all that the folder's traces hold, and shows each tree to `also`. Throws InputError if they are
    /// damaged or have other columns.
    void add_traces(const RunFolder& folder, int genomes,
                    const std::function<void(int run, const Tree&)>& also = {});
    /// Sorts each column a few times: ask after every few percent of growth, not after every sample.
    [[nodiscard]] Assessment assess(Branches branches = Branches::always) const;

    /// Whether, in the later half of their samples, the runs are each steady in some column and far apart.
    [[nodiscard]] bool have_parted() const;
    /// By its mean posterior density in that half.
    [[nodiscard]] int highest_run() const;

    [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
    [[nodiscard]] const KeyCounts& splits() const { return tally_.counts(); }

private:
    [[nodiscard]] bool on_different_peaks(const Assessment& assessment) const;

    std::vector<Column> columns_;
    bool rooted_;
    bool fixed_topology_;
    SplitTally tally_;
    BranchMonitor branches_;
};

}  // namespace genetide
