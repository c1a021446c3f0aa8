#include "likelihood/exact.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "likelihood/pruning.hpp"
#include "likelihood/twin.hpp"

namespace genetide {
namespace {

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
            giants_.push_back(row);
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
        if (part >= shards_.size()) return redo_by_twin(giants_[part - shards_.size()], tree, coefficients);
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
            parallel_for(shards_.size() + giants_.size(), evaluate_part);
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
