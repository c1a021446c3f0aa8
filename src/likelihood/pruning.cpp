#include "likelihood/pruning.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <utility>

#include "likelihood/flush_to_zero.hpp"

namespace genetide {
namespace {

/// Stands for the exponent of a row that no class can produce within its bounds, so that the surrogate stays
/// finite.
constexpr int lowest_exponent = -(1 << 22);
/// A smaller term of the mixture counts as 0, so that its adjoints cannot overflow.
constexpr double least_term = 1e-290;
/// Before a message's first value.
constexpr std::ptrdiff_t margin = 8;

int binary_exponent(double positive) {
    return static_cast<int>(std::bit_cast<std::uint64_t>(positive) >> 52U) - 1023;
}

double power_of_two(int exponent) {
    return std::bit_cast<double>(static_cast<std::uint64_t>(std::clamp(exponent + 1023, 0, 2046)) << 52U);
}

/// Where nearly all rows differ already, finding the few equal ones costs more than computing them.
void pair_if_worthwhile(const Patterns& left, const Patterns& right, Patterns& result) {
    const std::size_t rows = left.of_row.size();
    result.counts.clear();
    if (std::max(left.size(), right.size()) < 0.75 * static_cast<double>(rows))
        return pair_patterns(left, right, result);
    result.of_row.resize(rows);
    result.sources.resize(rows);
    for (std::size_t row = 0; row < rows; ++row) {
        result.of_row[row] = row;
        result.sources[row] = {left.of_row[row], right.of_row[row]};
    }
}

/// Gives a message with new patterns its groups and its memory. Patterns are computed four at a time.
void lay_out(std::span<const BoundGroup> rows, Message& message) {
    message.groups.clear();
    message.size = 0;
    std::ptrdiff_t offset = margin;
    for (const BoundGroup& group : rows) {
        const int begin = message.patterns.of_row[group.begin];
        const int end = &group == &rows.back() ? message.patterns.size() : message.patterns.of_row[group.end];
        message.groups.push_back({group.bound, begin, end, offset - std::ptrdiff_t{begin} * group.bound});
        offset += std::ptrdiff_t{end - begin} * group.bound;
        message.size =
            std::max<std::size_t>(message.size, offset + std::ptrdiff_t{(begin - end) & 3} * group.bound);
    }
    message.values.fit(message.size)[margin - 1] = 0;
    message.exponents.resize(message.patterns.size());
}

/// At a leaf the message is by the genes at the top of the branch, and at the root by the root's own.
void add_end_marginals(Adjoined end, Marginals marginals) {
    const auto& counts = end.message.patterns.counts;
    for (const BoundGroup& group : end.message.groups) {
        for (int i = group.begin; i < group.end; ++i) {
            const std::ptrdiff_t at = group.origin + std::ptrdiff_t{i} * group.bound;
            const double* const values = end.message.values.data() + at;
            const double* const adjoints = end.adjoints + at;
            const auto between = [&](int from, int to) {
                return std::inner_product(values + from, values + std::max(from, to), adjoints + from, 0.0);
            };
            Expectations& sums = marginals[i];
            for (int n = counts.empty() || counts[i] < 0 ? group.bound : counts[i] + 1; n < group.bound; ++n)
                sums[quantity::removed] += (n - counts[i]) * values[n] * adjoints[n];
            if (counts.empty()) {
                for (int m = 1; m < group.bound; ++m) add_genes(sums, m, values[m] * adjoints[m]);
            } else if (counts[i] == 0) {
                sums[quantity::loss] += between(1, group.bound);
            } else if (counts[i] > 0) {
                sums[quantity::gain] += between(0, 1);
                sums[quantity::expansion] += between(1, std::min(counts[i], group.bound));
                sums[quantity::contraction] += between(std::min(counts[i] + 1, group.bound), group.bound);
                add_genes(sums, counts[i], between(0, group.bound));
            }
        }
    }
}

/// The operations of these nodes, and those between them and the virtual root.
std::vector<char> reversed_operations(const Plan& plan, const Schedule& schedule,
                                      std::span<const int> nodes) {
    std::vector<char> is_listed(plan.slots());
    for (const int node : nodes) is_listed[node] = 1;
    std::vector<char> result;
    result.reserve(schedule.operations.size());
    for (const Operation& operation : schedule.operations) {
        const bool is_above =
            operation.left != no_node && result[operation.left] + result[operation.right] > 0;
        result.push_back(is_above ? char{1} : is_listed[operation.slot]);
    }
    return result;
}

bool lies_below(const Plan& plan, int slot, int top) {
    while (slot != no_node && plan[slot].parent != top) slot = plan[slot].parent;
    return slot != no_node;
}

}  // namespace

ClassPruning::ClassPruning(const Rows& rows, std::span<const int> shard, std::vector<Member> members,
                           int rate_class, Purpose purpose)
    : sums(members.size()), exponents(members.size()), rows_(&rows), rate_class_(rate_class) {
    std::ranges::stable_sort(members, std::greater(), &Member::bound);
    for (int i = 0; i < members.size(); ++i) {
        if (i == 0 || members[i].bound < groups_.back().bound) groups_.push_back({members[i].bound, i, i});
        ++groups_.back().end;
        if (groups_.back().begin == i || purpose == Purpose::marginals) apart_.sources.emplace_back();
        apart_.of_row.push_back(apart_.size() - 1);
        places.push_back(members[i].place);
        members_.push_back(shard[members[i].place]);
        cost_ += groups_.back().bound * (groups_.back().bound + rows[members_.back()].largest / 8.0);
    }
}

BranchChain ClassPruning::branch(const PruningTask& task, const Operation& operation) const {
    return task.plan[operation.slot].has_branch ? task.coefficients.chain(operation.slot, rate_class_)
                                                : BranchChain(1);
}

void ClassPruning::find_patterns(const Schedule& schedule, const Operation& operation) {
    Patterns& own = buffers_[operation.buffer].patterns;
    if (operation.patterns_from != no_node) {
        own = buffers_[operation.patterns_from].patterns;
    } else if (operation.kind == Operation::Kind::root) {
        own = apart_;
    } else if (operation.kind == Operation::Kind::leaf) {
        const Patterns cells = leaf_patterns(*rows_, members_, operation.slot);
        pair_if_worthwhile(apart_, cells, own);
        own.counts.resize(own.sources.size());
        std::ranges::transform(std::exchange(own.sources, {}), own.counts.begin(),
                               [&](PatternPair pair) { return cells.counts[pair.right]; });
    } else {
        pair_if_worthwhile(message(schedule, operation.left).patterns,
                           message(schedule, operation.right).patterns, own);
    }
    lay_out(groups_, buffers_[operation.buffer]);
}

void ClassPruning::forward(const PruningTask& task) {
    const Schedule& schedule = task.schedule;
    StopCheck stop(task.stop);
    const PruningSteps steps = pruning_steps();
    buffers_.resize(schedule.buffers);
    for (const Operation& operation : schedule.operations) {
        if (operation.is_cached) continue;
        if (operation.patterns_from != operation.buffer) find_patterns(schedule, operation);
        Message& own = buffers_[operation.buffer];
        if (operation.kind == Operation::Kind::root) {
            steps.read_root(branch(task, operation), own);
        } else if (operation.kind == Operation::Kind::leaf) {
            steps.read_leaf(branch(task, operation), own);
        } else {
            steps.carry(branch(task, operation), operation.kind == Operation::Kind::down,
                        message(schedule, operation.left), message(schedule, operation.right), own);
        }
        stop.after(cost_);
    }
    const std::array<Adjoined, 3> sides{{{message(schedule, schedule.outside)},
                                         {message(schedule, schedule.left)},
                                         {message(schedule, schedule.right)}}};
    steps.join(groups_, sides, sums.data(), exponents.data());
}

void ClassPruning::reverse(const PruningTask& task, const double* by_sums,
                           BranchDerivative* derivatives) const {
    // Adjoints live only until their operation is reversed, so a few buffers per thread serve all.
    thread_local std::vector<Buffer> spare;
    const Schedule& schedule = task.schedule;
    std::vector<Buffer> adjoints(schedule.operations.size());
    const auto start = [&](int operation) -> Adjoined {
        if (!spare.empty()) {
            adjoints[operation] = std::move(spare.back());
            spare.pop_back();
        }
        const Message& own = message(schedule, operation);
        std::fill_n(adjoints[operation].reserve(own.size), own.size, 0.0);
        return {own, adjoints[operation].data()};
    };
    const std::array sides{task.is_reversed[schedule.outside] != 0
                               ? start(schedule.outside)
                               : Adjoined{message(schedule, schedule.outside)},
                           start(schedule.left), start(schedule.right)};
    const PruningSteps steps = pruning_steps();
    steps.reverse_join(groups_, sides, by_sums);
    StopCheck stop(task.stop);
    for (auto number = static_cast<int>(adjoints.size()); number-- > 0;) {
        if (adjoints[number].is_empty()) continue;
        if (task.is_reversed[number] != 0) {
            const Operation& operation = schedule.operations[number];
            const Adjoined own{message(schedule, number), adjoints[number].data()};
            const BranchChain along = branch(task, operation);
            Marginals marginals{nullptr, places.data()};
            if (!task.marginals.empty())
                marginals.of_place =
                    &task.marginals[task.marginals.size() / task.plan.slots() * operation.slot];
            if (operation.left == no_node && marginals.of_place != nullptr) {
                add_end_marginals(own, marginals);
            } else if (operation.kind == Operation::Kind::root) {
                derivatives[operation.slot] = steps.reverse_root(along, own);
            } else if (operation.kind == Operation::Kind::leaf) {
                derivatives[operation.slot] = steps.reverse_leaf(along, own);
            } else {
                derivatives[operation.slot] =
                    steps.reverse_carry(along, start(operation.left), start(operation.right), own, marginals);
            }
            stop.after(cost_);
        }
        spare.push_back(std::move(adjoints[number]));
    }
}

PruningShard::PruningShard(const Rows& rows, std::vector<int> members, std::span<const int> bounds,
                           Purpose purpose)
    : rows_(&rows), members_(std::move(members)), purpose_(purpose) {
    for (const int row : members_)
        families_.push_back(purpose == Purpose::marginals ? 1 : rows[row].families);
    for (; !bounds.empty(); bounds = bounds.subspan(rows.size())) {
        std::vector<ClassPruning::Member> own;
        for (int place = 0; place < members_.size(); ++place) {
            if (bounds[members_[place]] > 0) own.push_back({place, bounds[members_[place]]});
        }
        classes_.emplace_back(rows, members_, std::move(own), static_cast<int>(classes_.size()), purpose);
    }
}

void PruningShard::for_classes(const std::function<void(int)>& work) const {
    const auto guarded = [&](int k) {
        const FlushToZero flush;
        if (!classes_[k].places.empty()) work(k);
    };
    if (purpose_ == Purpose::likelihood_on_threads) return parallel_for(classes_.size(), guarded);
    for (int k = 0; k < classes_.size(); ++k) guarded(k);
}

// Classes may differ by more than the range of a double, so a row's sum is kept at the scale of its largest
// term. Most terms have no exponent at all, and are just added.
double PruningShard::mix(std::span<const double> weights) {
    std::vector<double> plain(members_.size());
    mixed_.assign(members_.size(), 0);
    exponents_.assign(members_.size(), 0);
    const auto add = [&](int place, double term, int exponent) {
        const int before = mixed_[place] == 0 ? lowest_exponent : exponents_[place];
        const int scale = exponents_[place] = std::max(before, exponent + binary_exponent(term));
        mixed_[place] = mixed_[place] * power_of_two(before - scale) + term * power_of_two(exponent - scale);
    };
    for (int k = 0; k < classes_.size(); ++k) {
        const ClassPruning& own = classes_[k];
        const double weight = weights[k];
        for (std::size_t i = 0; i < own.places.size(); ++i) {
            const double term = weight * own.sums[i];
            if (term <= least_term) continue;
            if (own.exponents[i] == 0) {
                plain[own.places[i]] += term;
            } else {
                add(own.places[i], term, own.exponents[i]);
            }
        }
    }
    // One logarithm serves many of the rows that stand for one family.
    double sum = 0;
    double exponents = 0;
    double product = 1;
    for (int place = 0; place < members_.size(); ++place) {
        add(place, plain[place] == 0 ? 0x1p-60 : plain[place], plain[place] == 0 ? lowest_exponent : 0);
        exponents += families_[place] * exponents_[place];
        if (families_[place] != 1) {
            sum += families_[place] * std::log(mixed_[place]);
        } else if ((product *= mixed_[place]) > 1e200 || product < 1e-200) {
            sum += std::log(std::exchange(product, 1));
        }
    }
    return sum + std::log(product) + exponents * std::numbers::ln2;
}

const ShardSums& PruningShard::evaluate(const PruningTask& task) {
    for_classes([&](int k) { classes_[k].forward(task); });
    sums_.log_probability = mix(task.coefficients.weights);
    if (task.is_reversed.empty()) return sums_;
    const std::size_t slots = task.plan.slots();
    sums_.derivatives.resize(classes_.size() * slots);
    sums_.weight_derivatives.resize(classes_.size());
    for (int place = 0; place < members_.size(); ++place) mixed_[place] = families_[place] / mixed_[place];
    for_classes([&](int k) {
        const ClassPruning& own = classes_[k];
        const double weight = task.coefficients.weights[k];
        std::vector<double> by_sums(own.places.size());
        double by_weight = 0;
        for (std::size_t i = 0; i < by_sums.size(); ++i) {
            const int place = own.places[i];
            if (!(weight * own.sums[i] > least_term)) continue;
            by_sums[i] = weight * power_of_two(own.exponents[i] - exponents_[place]) * mixed_[place];
            by_weight += by_sums[i] * own.sums[i];
        }
        sums_.weight_derivatives[k] = by_weight;
        own.reverse(task, by_sums.data(), &sums_.derivatives[k * slots]);
    });
    return sums_;
}

void PruningShard::copy_log_probabilities(std::span<double> all) const {
    for (const ClassPruning& own : classes_) {
        for (std::size_t i = 0; i < own.places.size(); ++i)
            all[members_[own.places[i]]] = std::log(own.sums[i]) + own.exponents[i] * std::numbers::ln2;
        all = all.subspan(rows_->size());
    }
}

PruningKernel::PruningKernel(const Rows& rows, Observation observation, int classes,
                             std::span<const int> bounds, const Team& team)
    : Surrogate(rows, std::move(observation), team, classes) {
    std::vector<int> by_class(static_cast<std::size_t>(classes) * rows.size());
    std::vector<int> largest(rows.size());
    std::vector<double> costs(rows.size());
    for (std::size_t i = 0; i < by_class.size(); ++i) {
        const int bound = by_class[i] = bounds[i % bounds.size()];
        largest[i % rows.size()] = std::max(largest[i % rows.size()], bound);
        costs[i % rows.size()] += bound * (bound + 16.0) * rows.genomes();
    }
    // Classes already run side by side, and every further shard repeats matrices and patterns.
    for (auto& shard : cut(largest, costs, classes > 1 ? 1.9 : 3.9))
        shards_.emplace_back(rows, std::move(shard), by_class,
                             is_small() ? Purpose::likelihood : Purpose::likelihood_on_threads);
}

void PruningKernel::begin(const Plan& plan, const Coefficients& coefficients,
                          const std::span<const int>* nodes) {
    if (nodes != nullptr &&
        !std::ranges::all_of(*nodes, [&](int node) { return lies_below(plan, node, focus_); }))
        focus_ = no_node;
    task_.emplace(PruningTask{plan, coefficients, stop_,
                              cache_.schedule(plan, coefficients, focus_ == no_node ? plan.root() : focus_)});
    if (nodes != nullptr) task_->is_reversed = reversed_operations(plan, task_->schedule, *nodes);
}

}  // namespace genetide
