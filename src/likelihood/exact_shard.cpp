#include "likelihood/exact_shard.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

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

}  // namespace genetide
