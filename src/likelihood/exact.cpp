#include "likelihood/exact.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <numeric>

#include "core/lists.hpp"
#include "likelihood/pruning.hpp"

namespace genetide {
namespace {

void describe_leaf(ExactLayout& layout) {
    const auto& counts = layout.patterns.counts;
    const bool any_missing = counts.front() == missing_count;
    layout.gaps.counts.assign(any_missing ? 2 : 1, 0);
    for (const int count : counts)
        layout.of.push_back({0, std::max(count, 0), count == missing_count ? 1 : 0});
    for (const PatternId pattern : layout.patterns.of_row)
        layout.gaps.of_row.push_back(layout.of[pattern].gap);
}

void describe_merge(const ExactLayout& left, const ExactLayout& right, ExactLayout& layout) {
    pair_patterns(left.patterns, right.patterns, layout.patterns);
    pair_patterns(left.gaps, right.gaps, layout.gaps);
    layout.of.resize(layout.patterns.size());
    for (std::size_t row = 0; row < layout.patterns.of_row.size(); ++row) {
        const PatternId pattern = layout.patterns.of_row[row];
        const PatternPair sources = layout.patterns.sources[pattern];
        layout.of[pattern] = {0, left.of[sources.left].total + right.of[sources.right].total,
                              layout.gaps.of_row[row]};
    }
}

/// Orders the patterns for computing, and stores their values in that order.
void arrange(ExactLayout& layout, const ExactLayout* left) {
    constexpr std::uint64_t field = 0xffff;
    std::vector<std::uint64_t> keys;
    for (std::uint64_t pattern = 0; pattern < layout.of.size(); ++pattern) {
        const std::uint64_t gap = layout.of[pattern].gap;
        const std::uint64_t of_left =
            left == nullptr ? 0 : left->of[layout.patterns.sources[pattern].left].total;
        keys.push_back(gap << 48U | (field - layout.of[pattern].total) << 32U | of_left << 16U | pattern);
    }
    std::ranges::sort(keys);
    for (const std::uint64_t key : keys) {
        layout.order.push_back(key & field);
        auto& pattern = layout.of[key & field];
        pattern.offset = layout.values;
        layout.values += pattern.total + 1;
        layout.largest_total = std::max(layout.largest_total, pattern.total);
    }
}

constexpr double impossible = -std::numeric_limits<double>::infinity();
constexpr int largest_tabulated_total = 5000;
/// An error below exp(-36) of a probability is below its rounding error.
constexpr double log_negligible = -36;

double log_mixture(std::span<const double> logs, const std::vector<double>& weights) {
    if (logs.size() == 1) return logs[0];
    const double peak = *std::max_element(logs.begin(), logs.end());
    if (peak == impossible) return impossible;
    double sum = 0;
    for (std::size_t k = 0; k < logs.size(); ++k) sum += weights[k] * std::exp(logs[k] - peak);
    return peak + std::log(sum);
}

}  // namespace

ExactShard::ExactShard(const Rows& rows, std::vector<int> members, int classes, bool keep_values,
                       double negligible)
    : rows_(rows),
      members_(std::move(members)),
      keep_values_(keep_values),
      negligible_(negligible),
      classes_(classes) {}

std::shared_ptr<const ExactLayout> ExactShard::make_layout(const Step& step) const {
    auto result = std::make_shared<ExactLayout>();
    if (step.is_leaf()) {
        result->patterns = leaf_patterns(rows_, members_, step.slot);
        describe_leaf(*result);
    } else {
        describe_merge(layout(step.left), layout(step.right), *result);
    }
    arrange(*result, step.is_leaf() ? nullptr : &layout(step.left));
    return result;
}

void ExactShard::lay_out(const Plan& plan, std::span<const Task> tasks) {
    root_ = plan.root();
    if (slots_.size() < plan.slots()) slots_.resize(plan.slots());
    for (Slot& slot : slots_) slot.current = slot.accepted;
    for (const Task& task : tasks) {
        Slot& slot = slots_[task.step.slot];
        slot.current = 1 - slot.accepted;
        slot.layouts[slot.current] = task.new_patterns ? make_layout(task.step) : slot.layouts[slot.accepted];
    }
}

void ExactShard::compute(const Plan& plan, const Coefficients& coefficients, int rate_class,
                         const StopSignal& stop) {
    // Memory that holds nothing between calls. One set per thread is far less than one per shard and class.
    thread_local ExactScratch scratch;
    thread_local std::vector<ExactValues> spare;
    StopCheck check(stop);
    OfClass& own = classes_[rate_class];
    own.values.resize(slots_.size());
    const auto values = [&](int slot) -> ExactValues& { return own.values[slot][slots_[slot].current]; };
    for (const int slot : plan.order()) {
        if (keep_values_ && slots_[slot].current == slots_[slot].accepted) continue;
        const Step& step = plan[slot];
        ExactStep input;
        input.layout = &layout(slot);
        input.negligible = negligible_;
        input.is_root = slot == root_;
        if (step.has_branch) input.branch = &coefficients.at(slot, rate_class);
        if (!step.is_leaf()) {
            input.left = {&layout(step.left), &values(step.left)};
            input.right = {&layout(step.right), &values(step.right)};
        }
        if (!keep_values_ && !spare.empty()) {
            values(slot) = std::move(spare.back());
            spare.pop_back();
        }
        compute_exact_step(input, scratch, values(slot));
        check.after(static_cast<double>(input.layout->values) * (input.layout->largest_total + 8));
        if (keep_values_ || step.is_leaf()) continue;
        spare.push_back(std::move(values(step.left)));
        spare.push_back(std::move(values(step.right)));
    }
    const ExactValues& at_root = values(root_);
    own.results.clear();
    for (std::size_t pattern = 0; pattern < at_root.scales.size(); ++pattern) {
        const auto [exponent, last, error] = at_root.scales[pattern];
        const double log_scale = exponent * std::numbers::ln2;
        // Nearly always the bound is too small to be worth a logarithm.
        own.results.push_back({std::log(at_root.values.data()[layout(root_).of[pattern].offset]) + log_scale,
                               (error < 1e-40 ? -92 : std::log(error)) + log_scale});
    }
    if (!keep_values_) spare.push_back(std::move(values(root_)));
}

ExactShard::Result ExactShard::result(int member, int rate_class) const {
    return classes_[rate_class].results[layout(root_).patterns.of_row[member]];
}

void ExactShard::accept() {
    for (Slot& slot : slots_) slot.accepted = slot.current;
}

ExactKernel::ExactKernel(const Rows& rows, Observation observation, int classes, Cache cache,
                         const Team& team, double negligible)
    : rows_(rows), observation_(std::move(observation)), classes_(classes), team_(team) {
    std::vector<int> by_size;
    std::vector<double> costs(rows.size());
    for (int row = 0; row < rows.size(); ++row) {
        const double total = rows[row].total;
        if (total <= largest_tabulated_total) {
            by_size.push_back(row);
            costs[row] = total * total + 60 * total + 10.0 * rows.genomes();
        } else if (team.owns(row)) {
            largest_.push_back(row);
        }
    }
    std::ranges::stable_sort(by_size, std::greater(), [&](int row) { return rows[row].total; });
    // Classes already run side by side, and every further shard repeats tables and patterns.
    // A large table is cut further, for many cores, as long as its largest rows still fill the lanes.
    const double even_cost = std::accumulate(costs.begin(), costs.end(), 0.0) / (classes > 1 ? 1.9 : 3.9);
    const double most_cost =
        std::clamp(even_cost, 1e6, std::max(2e8, by_size.empty() ? 0 : 16 * costs[by_size.front()]));
    auto members = cut_into_shards(by_size, costs, most_cost);
    for (int shard = 0; shard < members.size(); ++shard) {
        if (team.owns(shard))
            shards_.emplace_back(rows, std::move(members[shard]), classes, cache == Cache::values,
                                 negligible);
    }
}

std::span<const double> ExactKernel::by_class(int row) const {
    return std::span(results_).subspan(row * (classes_ + 1), classes_);
}

double ExactKernel::log_likelihood(int row) const {
    return log_probability(row) + correction_.of_gap[rows_[row].gap];
}

std::vector<double> ExactKernel::by_family() const {
    return transformed(rows_.of_family(), [&](int row) { return log_likelihood(row); });
}

bool ExactKernel::take_row(int row, const Coefficients& coefficients,
                           std::span<const ExactShard::Result> results) {
    double* logs = &results_[row * (classes_ + 1)];
    for (int k = 0; k < classes_; ++k) {
        // A value that is mostly error may even be no number.
        logs[k] = results[k].log_error < results[k].log_probability ? results[k].log_probability : impossible;
    }
    logs[classes_] = log_mixture(by_class(row), coefficients.weights);
    bool is_good = true;
    for (int k = 0; k < classes_; ++k) {
        const bool is_negligible = results[k].log_error < logs[classes_] + log_negligible;
        is_doubtful_[row * classes_ + k] = is_negligible ? 0 : 1;
        is_good = is_good && is_negligible;
    }
    return is_good;
}

void ExactKernel::redo_by_twin(int row, const Tree& tree, const Coefficients& coefficients) {
    double* logs = &results_[row * (classes_ + 1)];
    parallel_for(classes_, [&](int k) {
        if (is_doubtful_[row * classes_ + k] != 0)
            logs[k] = twin_log_probability(tree, coefficients, k, rows_.counts(row), stop_);
    });
    logs[classes_] = log_mixture(by_class(row), coefficients.weights);
}

std::vector<int> ExactKernel::evaluate(ExactShard& shard, const Plan& plan, std::span<const Task> tasks,
                                       const Coefficients& coefficients) {
    shard.lay_out(plan, tasks);
    parallel_for(classes_, [&](int k) { shard.compute(plan, coefficients, k, stop_); });
    std::vector<ExactShard::Result> results(classes_);
    std::vector<int> doubtful;
    for (int member = 0; member < shard.members().size(); ++member) {
        for (int k = 0; k < classes_; ++k) results[k] = shard.result(member, k);
        if (!take_row(shard.members()[member], coefficients, results))
            doubtful.push_back(shard.members()[member]);
    }
    return doubtful;
}

double ExactKernel::log_likelihood(const Tree& tree, const Coefficients& coefficients) {
    if (coefficients.has_two_states) {
        evaluate_two_states(tree, coefficients);
    } else {
        evaluate_counts(tree, coefficients);
    }
    long double sum = correction_.total;
    for (int row = 0; row < rows_.size(); ++row) sum += rows_[row].families * log_probability(row);
    return std::isnan(sum) ? impossible : static_cast<double>(sum);
}

double ExactKernel::accept(const Model& model, const State& state) {
    const double value = log_likelihood(state.tree, observed_coefficients(model, state));
    accept();
    return value;
}

// No bound cuts anything off, so the pruning engine is exact, and far quicker than sums over surviving genes.
void ExactKernel::evaluate_two_states(const Tree& tree, const Coefficients& coefficients) {
    if (!two_states_) {
        two_states_ = std::make_shared<PruningKernel>(rows_, Observation(), classes_,
                                                      std::vector(rows_.size(), 4), team_);
    }
    const std::vector<double> logs = two_states_->log_probabilities(tree, coefficients, stop_);
    results_.resize(rows_.size() * (classes_ + 1));
    for (int row = 0; row < rows_.size(); ++row) {
        double* const own = &results_[row * (classes_ + 1)];
        for (std::size_t k = 0; k < classes_; ++k) own[k] = logs[k * rows_.size() + row];
        own[classes_] = log_mixture(by_class(row), coefficients.weights);
    }
    correction_ = correction(rows_, observation_, tree, coefficients);
}

void ExactKernel::evaluate_counts(const Tree& tree, const Coefficients& coefficients) {
    const Plan plan = Plan::of_operators(tree, coefficients);
    current_ = accepted_;
    const auto tasks = current_.refresh(plan, coefficients);
    results_.assign(rows_.size() * (classes_ + 1), 0);
    is_doubtful_.assign(rows_.size() * classes_, 1);
    const auto evaluate_part = [&](int part) {
        if (part >= shards_.size()) return redo_by_twin(largest_[part - shards_.size()], tree, coefficients);
        auto doubtful = evaluate(shards_[part], plan, tasks, coefficients);
        if (doubtful.empty()) return;
        ExactShard untrimmed(rows_, std::move(doubtful), static_cast<int>(classes_), false, 0);
        for (const int row :
             evaluate(untrimmed, plan, ChangeTracker().refresh(plan, coefficients), coefficients)) {
            redo_by_twin(row, tree, coefficients);
        }
    };
    try {
        team_.fill_together(results_, [&] {
            parallel_for(shards_.size() + largest_.size(), evaluate_part);
            correction_ = correction(rows_, observation_, tree, coefficients, nullptr, stop_);
        });
    } catch (const Cancelled&) {
        current_ = accepted_;
        for (ExactShard& shard : shards_) shard.lay_out(plan, {});
        throw;
    }
}

void ExactKernel::accept() {
    accepted_ = current_;
    for (ExactShard& shard : shards_) shard.accept();
}

}  // namespace genetide
