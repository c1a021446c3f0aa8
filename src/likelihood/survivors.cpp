#include "likelihood/survivors.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/parallel.hpp"
#include "likelihood/flush_to_zero.hpp"

namespace genetide {
namespace {

using Merge = SurvivorLayout::Merge;

/// Stands for the logarithm of a row that no class can produce within its bound, so that the surrogate stays
/// finite.
constexpr double log_of_nothing = -3e6;

std::vector<Merge> by_sizes(const std::vector<Merge>& merges) {
    const auto kind = [](const Merge& merge) {
        return std::min<int>(merge.own.size, 15) * 64 + std::min<int>(merge.left.size, 7) * 8 +
               std::min<int>(merge.right.size, 7);
    };
    std::array<PatternId, 1024> places{};
    for (const Merge& merge : merges) ++places[kind(merge)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), PatternId{0});
    std::vector<Merge> sorted(merges.size());
    for (const Merge& merge : merges) sorted[places[kind(merge)]++] = merge;
    return sorted;
}

/// What a node's reverse step leaves for its children, for one class.
struct FromParent {
    double at_foot = 0;      ///< Surviving genes.
    double by_survival = 0;  ///< The derivative by ln(1 - D) there, apart from the merge's own terms.
};

/// The derivative of a whole-genome duplication along a change of its chances, given how many genes survive
/// it in each number of copies, and the derivative by the logarithm of their sum.
double along(const FoundCopies& copies, const FoundCopies::ByNumber& change,
             const FoundCopies::ByNumber& genes, double by_survival) {
    double sum = 0;
    for (int j = 1; j <= most_wgd_copies; ++j) {
        if (copies.chances[j] > 0) sum += genes[j] * change[j] / copies.chances[j];
        if (copies.any > 0) sum += (by_survival - genes[0]) * change[j] / copies.any;
    }
    return sum;
}

// In a merge, a surviving gene is on the left only, on both sides or on the right only, with probabilities in
// the ratio (1 - D) E : (1 - D)(1 - E) : D (1 - E). Thinning a branch to the genes that survive at its foot
// adds ln(1 - D) to logit q, and makes 1 - p into (1 - p)(1 - D) / (1 - D q).
BranchDerivative derivative_of(const SurvivorTask& task, const Step& step, int k, int lane,
                               const SurvivorCounts& counts, double triples, const FromParent& from,
                               FromParent& for_children) {
    const int classes = task.coefficients->classes;
    const auto& [foot, branch, log_none_gained] = task.branches[step.slot * classes + k];
    const double top = counts.at_top[lane];
    const double added = counts.at_foot[lane] - top;
    BranchDerivative derivative;
    if (step.parent != no_node) {
        const Step& parent = (*task.plan)[step.parent];
        const double sibling_dies =
            task.branches[(parent.left + parent.right - step.slot) * classes + k].thinned.p;
        const double either = task.branches[step.parent * classes + k].foot.survives;
        derivative.survival = top + counts.at_top_of_missing[lane];
        if (branch.p > 0)
            derivative.survival -= branch.not_p / branch.p * (from.at_foot - derivative.survival);
        if (either > 0)
            derivative.survival += (from.by_survival - from.at_foot) * branch.not_p * sibling_dies / either;
    }
    if (branch.is_wgd()) {
        const FoundCopies copies(branch, foot.survives, foot.dies);
        const FoundCopies::ByNumber genes{top, top - added + triples, added - 2 * triples, triples};
        for_children = {counts.at_foot[lane], along(copies, copies.by_found, genes, derivative.survival)};
        return {0, along(copies, copies.by_retention, genes, derivative.survival), 0};
    }
    derivative.growth = branch.not_q * added - branch.gain * counts.families[lane] - branch.q * top;
    derivative.gain = counts.families[lane] * log_none_gained + counts.gained[lane];
    for_children = {counts.at_foot[lane], derivative.growth + branch.not_q * derivative.survival};
    if (step.has_branch)
        derivative.growth += (task.coefficients->at(step.slot, k).q - branch.q) * derivative.survival;
    return derivative;
}

}  // namespace

SurvivorShard::SurvivorShard(const Rows& rows, std::vector<int> members, std::span<const int> bounds,
                             int classes, Precision precision, bool uses_threads)
    : rows_(&rows),
      members_(std::move(members)),
      precision_(precision),
      lanes_(survivor_lanes(classes, precision)),
      blocks_((classes + lanes_ - 1) / lanes_),
      uses_threads_(uses_threads) {
    for (const int row : members_) bounds_.push_back(bounds[row]);
}

// A pattern takes the highest bound among its rows.
void SurvivorShard::lay_out(const Step& step) {
    SurvivorLayout& layout = layouts_[step.slot];
    Patterns& patterns = layout.patterns;
    if (step.is_leaf()) {
        patterns = leaf_patterns(*rows_, members_, step.slot);
        if (!step.has_branch) patterns.counts = {0};
    } else {
        patterns.counts.clear();
        pair_patterns(layouts_[step.left].patterns, layouts_[step.right].patterns, patterns);
    }
    layout.spans.resize(patterns.size());
    for (auto member = members_.size(); member-- > 0;) {
        const PatternId pattern = patterns.of_row[member];
        layout.spans[pattern] = {0, static_cast<std::uint16_t>(bounds_[member]), pattern};
    }
    std::vector<Merge> merges;
    merges.reserve(patterns.sources.size());
    for (auto own = layout.spans.begin(); const PatternPair pair : patterns.sources) {
        Merge merge{*own++, layouts_[step.left].spans[pair.left], layouts_[step.right].spans[pair.right]};
        merge.own.size = std::min<int>(merge.own.size, merge.left.size + merge.right.size - 1);
        merge.left.size = std::min(merge.left.size, merge.own.size);
        merge.right.size = std::min(merge.right.size, merge.own.size);
        merges.push_back(merge);
    }
    layout.merges = by_sizes(merges);
    layout.values = layout.largest = 0;
    layout.cost = 0;
    const auto place = [&](SurvivorLayout::Span& span) {
        span.first = layout.values;
        layout.values += step.parent == no_node ? 1 : span.size;
        layout.largest = std::max<int>(layout.largest, span.size);
        layout.cost += 8.0 * span.size * span.size;
        layout.spans[span.pattern] = span;
    };
    for (Merge& merge : layout.merges) place(merge.own);
    for (auto span = layout.spans.begin(); const int count : patterns.counts) {
        if (count != missing_count) span->size = std::min<int>(span->size, count + 1);
        place(*span++);
    }
}

SurvivorStep SurvivorShard::step_at(const SurvivorTask& task, int slot, int block) const {
    const Step& step = (*task.plan)[slot];
    return {precision_,
            lanes_,
            block * lanes_,
            layouts_[slot],
            task.rates[slot],
            step.is_leaf() ? nullptr : &values_[block][step.left],
            step.is_leaf() ? nullptr : &values_[block][step.right],
            step.parent == no_node};
}

// Each block of classes has a scale of its own, and a row's sum is kept at the largest.
template <class Real>
void SurvivorShard::mix(const SurvivorTask& task) {
    const int root = task.plan->root();
    const int classes = task.coefficients->classes;
    const int width = blocks_ * lanes_;
    std::vector<double> weights = task.coefficients->weights;
    weights.resize(width);
    by_root_.resize(members_.size() * width);
    log_probabilities_.resize(members_.size());
    sums_.log_probability = 0;
    sums_.weight_derivatives.assign(classes, 0);
    std::vector<double> terms(width);
    for (std::size_t member = 0; member < members_.size(); ++member) {
        const SurvivorLayout::Span span = layouts_[root].spans[layouts_[root].patterns.of_row[member]];
        const auto values_of = [&](const std::vector<SurvivorValues>& block) {
            return std::span(block[root].values.data<Real>() + span.first * lanes_, lanes_);
        };
        auto exponent = static_cast<int>(log_of_nothing);
        for (const auto& block : values_) {
            if (blocks_ == 1 || std::ranges::max(values_of(block)) > 0)
                exponent = std::max(exponent, block[root].scales[span.pattern].exponent);
        }
        double* const adjoints = &by_root_[member * width];
        for (int k = 0; const auto& block : values_) {
            const int below = block[root].scales[span.pattern].exponent - exponent;
            const double factor = below >= 0 ? 1 : std::ldexp(1, below);
            for (const Real value : values_of(block)) {
                adjoints[k] = weights[k] * factor;
                terms[k] = adjoints[k] * value;
                ++k;
            }
        }
        const double sum = std::reduce(terms.begin(), terms.end());
        const double families = (*rows_)[members_[member]].families;
        log_probabilities_[member] = sum > 0 ? std::log(sum) + exponent * std::numbers::ln2 : log_of_nothing;
        sums_.log_probability += families * log_probabilities_[member];
        const double share = sum > 0 ? families / sum : 0;
        for (int k = 0; k < classes && !task.is_reversed.empty(); ++k) {
            adjoints[k] *= share;
            sums_.weight_derivatives[k] += terms[k] * share;
        }
    }
}

template <class Real>
void SurvivorShard::reverse(const SurvivorTask& task, int block, const StopSignal& stop) {
    // Adjoints live only until their node is reversed, so a few buffers per thread serve all.
    thread_local std::vector<Buffer> spare;
    const Plan& plan = *task.plan;
    const int classes = task.coefficients->classes;
    std::vector<Buffer> adjoints(plan.slots());
    const auto start = [&](int slot) -> Buffer* {
        if (slot == no_node) return nullptr;
        if (!spare.empty() && adjoints[slot].is_empty()) {
            adjoints[slot] = std::move(spare.back());
            spare.pop_back();
        }
        const std::size_t size = layouts_[slot].values * lanes_;
        std::fill_n(adjoints[slot].reserve<Real>(size), size, 0);
        return &adjoints[slot];
    };
    Real* const of_root = start(plan.root())->template data<Real>();
    const SurvivorLayout& root = layouts_[plan.root()];
    for (std::size_t member = 0; member < members_.size(); ++member) {
        std::copy_n(&by_root_[(member * blocks_ + block) * lanes_], lanes_,
                    of_root + root.spans[root.patterns.of_row[member]].first * lanes_);
    }
    std::vector<std::array<FromParent, most_lanes>> above(plan.slots());
    StopCheck check(stop);
    for (auto at = plan.order().rbegin(); at != plan.order().rend(); ++at) {
        const Step& step = plan[*at];
        if (adjoints[*at].is_empty()) continue;
        if (task.is_reversed[*at] != 0) {
            SurvivorStep own = step_at(task, *at, block);
            const auto run = [&](bool counts_triples) {
                own.counts_triples = counts_triples;
                Buffer* const by_left = start(step.left);
                return reverse_survivors(own, values_[block][*at], adjoints[*at], by_left, start(step.right));
            };
            const Lanes triples =
                task.branches[*at * classes].thinned.copies == 3 ? run(true).weight : Lanes();
            const SurvivorCounts counts = run(false);
            check.after(layouts_[*at].cost);
            for (int lane = 0, k = block * lanes_; lane < lanes_ && k < classes; ++lane, ++k) {
                sums_.derivatives[k * plan.slots() + *at] = derivative_of(
                    task, step, k, lane, counts, triples[lane],
                    step.parent == no_node ? FromParent() : above[step.parent][lane], above[*at][lane]);
            }
        }
        spare.push_back(std::move(adjoints[*at]));
    }
}

const ShardSums& SurvivorShard::evaluate(const SurvivorTask& task, const StopSignal& stop) {
    const auto for_blocks = [&](const auto& work) {
        const auto guarded = [&](int block) {
            const FlushToZero flush;
            work(block);
        };
        if (uses_threads_ && blocks_ > 1) return parallel_for(blocks_, guarded);
        for (int block = 0; block < blocks_; ++block) guarded(block);
    };
    layouts_.resize(std::max<std::size_t>(layouts_.size(), task.plan->slots()));
    values_.resize(blocks_);
    for (const Task& each : task.changed) {
        if (each.new_patterns) lay_out(each.step);
    }
    for_blocks([&](int block) {
        StopCheck check(stop);
        values_[block].resize(layouts_.size());
        for (const Task& each : task.changed) {
            lift_survivors(step_at(task, each.step.slot, block), values_[block][each.step.slot]);
            check.after(layouts_[each.step.slot].cost);
        }
    });
    const bool is_single = precision_ == Precision::single;
    is_single ? mix<float>(task) : mix<double>(task);
    if (task.is_reversed.empty()) return sums_;
    sums_.derivatives.resize(static_cast<std::size_t>(task.coefficients->classes) * task.plan->slots());
    for_blocks([&](int block) {
        is_single ? reverse<float>(task, block, stop) : reverse<double>(task, block, stop);
    });
    return sums_;
}

void SurvivorShard::copy_log_probabilities(std::span<double> all) const {
    for (std::size_t member = 0; member < members_.size(); ++member)
        all[members_[member]] = log_probabilities_[member];
}

SurvivorKernel::SurvivorKernel(const Rows& rows, Observation observation, int classes,
                               std::span<const int> bounds, const Team& team,
                               std::span<const Precision> precisions)
    : Surrogate(rows, std::move(observation), team, 1) {
    const std::vector<int> highest = highest_bounds(bounds, rows);
    std::vector<double> costs(rows.size());
    for (int row = 0; row < rows.size(); ++row)
        costs[row] = highest[row] * (highest[row] + 16.0) * rows.genomes() * std::max(classes, 4);
    for (const std::vector<int>& shard : cut(highest, costs, 1.9)) {
        for (const Precision precision : {Precision::full, Precision::single}) {
            std::vector<int> members;
            std::ranges::copy_if(shard, std::back_inserter(members), [&](int row) {
                return (precisions.empty() ? Precision::full : precisions[row]) == precision;
            });
            if (!members.empty())
                shards_.emplace_back(rows, std::move(members), highest, classes, precision, !is_small());
        }
    }
}

void SurvivorKernel::set_rates(const Step& step) {
    const int classes = task_.coefficients->classes;
    SurvivorRates& rates = task_.rates[step.slot];
    for (int k = 0; k < classes; ++k) {
        const auto above = [&](int slot) {
            return survival_above(task_.branches[slot * classes + k].thinned);
        };
        const auto set = [&](std::vector<double>& by_class, double value) {
            by_class.resize((classes + most_lanes - 1) / most_lanes * most_lanes);
            std::fill(by_class.begin() + k, k + 1 < classes ? by_class.begin() + k + 1 : by_class.end(),
                      value);
        };
        SurvivorBranch& own = task_.branches[step.slot * classes + k];
        own.foot = survival_of_leaf(!step.has_branch);
        if (!step.is_leaf()) {
            const Junction junction(above(step.left), above(step.right));
            own.foot = junction.both;
            set(rates.in_left, junction.in_first);
            set(rates.only_in_right, junction.only_in_second);
            set(rates.right_survives, above(step.right).survives);
            set(rates.right_dies, above(step.right).dies);
        }
        own.thinned = thinned(step.has_branch ? task_.coefficients->at(step.slot, k) : Branch(),
                              own.foot.survives, own.foot.dies);
        own.log_none_gained = log_no_gain(own.thinned);
        set(rates.q, own.thinned.q);
        set(rates.not_q, own.thinned.not_q);
        set(rates.gain, own.thinned.gain);
        set(rates.none_gained, std::exp(own.log_none_gained));
        rates.is_wgd = own.thinned.is_wgd();
        for (int copies = 1; copies <= most_wgd_copies && rates.is_wgd; ++copies)
            set(rates.copies[copies - 1],
                FoundCopies(own.thinned, own.foot.survives, own.foot.dies).share(copies));
    }
}

void SurvivorKernel::begin(const Plan& plan, const Coefficients& coefficients,
                           const std::span<const int>* nodes) {
    task_.plan = &plan;
    task_.coefficients = &coefficients;
    task_.changed = computed_.refresh(plan, coefficients);
    const std::size_t slots = plan.slots();
    task_.branches.resize(std::max(task_.branches.size(), slots * coefficients.classes));
    task_.rates.resize(std::max(task_.rates.size(), slots));
    for (const Task& each : task_.changed) set_rates(each.step);
    task_.is_reversed.assign(nodes == nullptr ? 0 : slots, 0);
    for (std::size_t i = 0; nodes != nullptr && i < nodes->size(); ++i) {
        for (int slot = (*nodes)[i]; slot != no_node && task_.is_reversed[slot] == 0;
             slot = plan[slot].parent)
            task_.is_reversed[slot] = 1;
    }
}

}  // namespace genetide
