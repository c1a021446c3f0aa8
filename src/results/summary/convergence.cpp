#include "results/summary/convergence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "inference/trace/sample_reader.hpp"

namespace genetide {
namespace {

constexpr int fewest_samples = 4;
constexpr double largest_factor = 1000;
/// Chance raises R-hat by about 1 / ESS, and hardly ever by so many times that.
constexpr double times_chance = 20;

struct Condition {
    bool met = false;
    double sample_factor = 0;
    std::string words;
};

/// The ESS of the joined runs sees runs that disagree, and the sum of their own is the usual reading of
/// "over all runs". Both must suffice.
Condition ess_condition(const ColumnDiagnostics& column) {
    const double sum = std::accumulate(column.run_ess.begin(), column.run_ess.end(), 0.0);
    const bool by_sum = column.ess >= required_ess && sum < required_ess;
    const double ess = by_sum ? sum : column.ess;
    return {ess >= required_ess, required_ess / std::max(ess, 1.0),
            fmt::format("ESS of {} is {}{} (needs {:.0f})", column.name, rounded_down(ess, 0),
                        by_sum ? " as a sum over runs" : "", required_ess)};
}

/// The square of R-hat exceeds 1 by a term that falls as 1 / samples.
Condition rhat_condition(const ColumnDiagnostics& column) {
    return {column.rhat < rhat_limit, (column.rhat * column.rhat - 1) / (rhat_limit * rhat_limit - 1),
            fmt::format("R-hat of {} is {} (needs less than {})", column.name, rounded_down(column.rhat, 3),
                        rhat_limit)};
}

Condition branch_condition(const BranchDiagnostics& branches) {
    const double rhat = branches.decisive_rhat;
    return {rhat < branch_rhat_limit, (rhat * rhat - 1) / (branch_rhat_limit * branch_rhat_limit - 1),
            fmt::format("R-hat of one branch's {} is {} (needs less than {})", branches.worst,
                        rounded_down(branches.largest_rhat, 3), branch_rhat_limit)};
}

Condition split_condition(double deviation) {
    return {deviation < split_deviation_limit, std::pow(deviation / split_deviation_limit, 2),
            fmt::format("deviation of split frequencies is {} (needs less than {})",
                        rounded_down(deviation, 4), split_deviation_limit)};
}

Condition topology_condition(double ess) {
    return {ess >= required_ess, required_ess / std::max(ess, 1.0),
            fmt::format("ESS of topologies is {} (needs {:.0f})", rounded_down(ess, 0), required_ess)};
}

/// Where a conflict is only slow mixing, its excess falls as 1 / samples.
Condition conflict_condition(const std::vector<SplitConflict>& conflicts, int runs) {
    return {false, conflicts.front().excess,
            fmt::format("the {} disagree on {}", runs == 1 ? "halves of the run" : "runs",
                        counted(conflicts.size(), "split"))};
}

Condition count_condition(int samples, int runs) {
    const int needed = std::max(fewest_samples, static_cast<int>(std::ceil(required_ess / runs)));
    return {samples >= needed, needed / std::max(static_cast<double>(samples), 1.0),
            fmt::format("samples per run: {} (needs at least {})", samples, needed)};
}

void apply_rule(Assessment& assessment, int runs) {
    std::vector<Condition> conditions;
    if (assessment.branches) conditions.push_back(branch_condition(*assessment.branches));
    for (const ColumnDiagnostics& column : assessment.columns) {
        conditions.push_back(ess_condition(column));
        conditions.push_back(rhat_condition(column));
    }
    if (assessment.split_deviation)
        conditions.push_back(split_condition(assessment.split_deviation->average));
    if (!assessment.conflicts.empty()) conditions.push_back(conflict_condition(assessment.conflicts, runs));
    if (assessment.topology_ess) conditions.push_back(topology_condition(*assessment.topology_ess));
    if (assessment.columns.empty()) conditions.push_back(count_condition(assessment.samples, runs));
    std::stable_sort(conditions.begin(), conditions.end(), [](const Condition& a, const Condition& b) {
        return a.met != b.met ? b.met : a.sample_factor > b.sample_factor;
    });
    assessment.problems.clear();
    for (const Condition& condition : conditions) {
        if (!condition.met) assessment.problems.push_back(condition.words);
    }
    assessment.converged = assessment.problems.empty();
    assessment.worst = conditions.front().words;
    assessment.sample_factor = std::min(conditions.front().sample_factor, largest_factor);
}

ColumnDiagnostics diagnose(const Column& column) {
    ColumnDiagnostics result{
        column.name, effective_sample_size(joined(column.runs)), split_rhat(column.runs), {}};
    for (const std::vector<double>& run : column.runs) result.run_ess.push_back(effective_sample_size(run));
    return result;
}

Column later_half(Column column) {
    for (std::vector<double>& run : column.runs) run.erase(run.begin(), run.begin() + std::ssize(run) / 2);
    return column;
}

}  // namespace

std::string rounded_down(double value, int decimals) {
    const double scale = std::pow(10, decimals);
    return fmt::format("{:.{}f}", std::floor(value * scale) / scale, decimals);
}

bool is_density(const std::string& column) {
    return column == "posterior" || column == "likelihood" || column == "prior";
}

bool Column::is_constant_density() const {
    if (!is_density(name)) return false;
    const std::vector<double> values = joined(runs);
    if (values.size() < 2) return false;
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    constexpr double rounding = 1e-13;
    return *highest - *lowest <= rounding * std::max(1.0, std::abs(*highest));
}

ConvergenceMonitor::ConvergenceMonitor(const std::vector<std::string>& columns, int runs, bool rooted,
                                       bool fixed_topology)
    : rooted_(rooted), fixed_topology_(fixed_topology), tally_(runs), branches_(runs) {
    for (const std::string& name : columns) columns_.push_back({name, Chains(runs)});
}

void ConvergenceMonitor::add(int run, std::span<const double> row, const Tree& tree,
                             const std::vector<BranchValues>& branch_values) {
    branches_.add(run, tree, branch_values);
    for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].runs[run].push_back(row[i]);
    tally_.add(run, inner_keys(tree, rooted_));
}

void ConvergenceMonitor::add_traces(const RunFolder& folder, int genomes,
                                    const std::function<void(int run, const Tree&)>& also) {
    for (int run = 0; run < splits().runs(); ++run) {
        SampleReader reader(folder, run, genomes);
        if (!std::ranges::equal(reader.columns(), columns_, {}, {}, &Column::name)) {
            throw InputError(folder.log(run).string() + ": has other columns than the rest of the job");
        }
        for (Sample sample; reader.next(sample);) {
            add(run, sample.row, sample.tree, sample.branch_values);
            if (also) also(run, sample.tree);
        }
    }
}

Assessment ConvergenceMonitor::assess(Branches branches) const {
    Assessment result;
    result.samples = splits().samples(0);
    for (int run = 1; run < splits().runs(); ++run)
        result.samples = std::min(result.samples, splits().samples(run));
    if (result.samples >= fewest_samples) {
        for (const Column& column : columns_) {
            if (!column.is_constant_density()) result.columns.push_back(diagnose(column));
        }
        if (!fixed_topology_) {
            result.split_deviation = tally_.deviation();
            result.conflicts = tally_.conflicts(required_ess);
            result.topology_ess = tally_.topology_ess();
        }
    }
    apply_rule(result, splits().runs());
    if (branches == Branches::always || result.converged) result.branches = branches_.diagnose();
    if (result.branches) apply_rule(result, splits().runs());
    result.has_uncrossed_split =
        result.samples >= 50 && result.split_deviation.value_or(SplitDeviation{}).widest_uncrossed > 0.9;
    result.different_peaks = !result.converged && on_different_peaks(result);
    return result;
}

bool ConvergenceMonitor::have_parted() const {
    return std::ranges::any_of(columns_, [](const Column& column) {
        const ColumnDiagnostics late = diagnose(later_half(column));
        return late.rhat > std::max(1.3, 1 + times_chance / std::ranges::min(late.run_ess));
    });
}

int ConvergenceMonitor::highest_run() const {
    const Chains runs = later_half(columns_.front()).runs;
    return static_cast<int>(std::ranges::max_element(runs, {}, sample_mean) - runs.begin());
}

/// With an ESS of 200, chance moves a split's frequency by at most 0.04.
/// A run that crosses between peaks now and then is slow, not stuck: it has a low ESS of its own, or holds
/// the splits of both.
bool ConvergenceMonitor::on_different_peaks(const Assessment& assessment) const {
    constexpr double difference_beyond_chance = 0.25;
    if (splits().runs() < 2 || assessment.columns.empty()) return false;
    if (std::ranges::min(assessment.columns.front().run_ess) < required_ess) return false;
    for (const ColumnDiagnostics& column : assessment.columns) {
        const double ess = std::ranges::min(column.run_ess);
        if (ess >= required_ess && column.rhat > std::max(rhat_limit, 1 + times_chance / ess)) return true;
    }
    if (assessment.split_deviation.value_or(SplitDeviation{}).widest_uncrossed < difference_beyond_chance)
        return false;
    for (int run = 0; run < splits().runs(); ++run) {
        if (tally_.topology_ess(run).value_or(required_ess) < required_ess) return false;
    }
    return true;
}

}  // namespace genetide
