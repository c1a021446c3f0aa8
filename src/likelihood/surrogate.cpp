#include "likelihood/surrogate.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "core/lists.hpp"
#include "likelihood/correction.hpp"

namespace genetide {
namespace {

constexpr double least_shared_cost = 2e5;
/// A few dozen milliseconds, so that a large table keeps many cores busy.
constexpr double most_shard_cost = 1e9;

}  // namespace

bool Surrogate::is_small() const { return cost_ < least_shared_cost; }

// Rows of like size share more patterns, and only the first shard needs large matrices.
std::vector<std::vector<int>> Surrogate::cut(std::span<const int> bounds, std::span<const double> costs,
                                             double parts) {
    std::vector<int> members = numbers_where(rows_.size(), [&](int row) { return bounds[row] > 0; });
    if (members.empty()) return {};
    std::ranges::stable_sort(members, std::greater(), [&](int row) {
        return std::tuple(bounds[row], rows_[row].total, rows_[row].key);
    });
    cost_ = std::accumulate(costs.begin(), costs.end(), 0.0);
    return cut_into_shards(
        members, costs,
        std::max({std::min(cost_ / parts, most_shard_cost), least_shared_cost, 8 * costs[members.front()]}));
}

double Surrogate::log_likelihood(const Tree& tree, const Coefficients& coefficients) {
    return sum_shards(tree, coefficients, {}, nullptr);
}

double Surrogate::log_likelihood(const Tree& tree, const Coefficients& coefficients,
                                 std::span<const int> nodes, CoefficientDerivatives& derivatives) {
    derivatives = CoefficientDerivatives(coefficients);
    std::vector<int> slots(nodes.begin(), nodes.end());
    for (int i = 0; i < coefficients.upper_nodes.size(); ++i) slots.push_back(tree.size() + i);
    return sum_shards(tree, coefficients, slots, &derivatives);
}

std::vector<double> Surrogate::log_probabilities(const Tree& tree, const Coefficients& coefficients,
                                                 StopSignal stop) {
    stop_on(std::move(stop));
    log_likelihood(tree, coefficients);
    std::vector<double> result(results_ * rows_.size());
    for (int shard = 0; shard < shard_count(); ++shard) {
        if (team_.owns(shard)) copy_log_probabilities(shard, result);
    }
    team_.add_up(result);
    return result;
}

double Surrogate::sum_shards(const Tree& tree, const Coefficients& coefficients, std::span<const int> nodes,
                             CoefficientDerivatives* derivatives) {
    const Plan plan = plan_for(tree, coefficients);
    begin(plan, coefficients, derivatives == nullptr ? nullptr : &nodes);

    // Per shard: its sum, and for each class the derivative of its weight and those of the nodes.
    const int classes = derivatives == nullptr ? 0 : coefficients.classes;
    const std::size_t size = 1 + classes * (1 + 3 * nodes.size());
    std::vector<double> parts(shard_count() * size);
    const auto fill_part = [&](int number) {
        if (!team_.owns(number)) return;
        const ShardSums& shard = evaluate(number);
        double* part = &parts[number * size];
        *part++ = shard.log_probability;
        for (int k = 0; k < classes; ++k) {
            *part++ = shard.weight_derivatives[k];
            for (const int node : nodes) {
                const BranchDerivative& derivative = shard.derivatives[k * plan.slots() + node];
                for (const double value : {derivative.survival, derivative.growth, derivative.gain})
                    *part++ = value;
            }
        }
    };
    double sum = 0;
    try {
        team_.fill_together(parts, [&] {
            sum = correction(rows_, observation_, tree, coefficients, derivatives, stop_).total;
            if (!is_small()) return parallel_for(shard_count(), fill_part);
            for (int shard = 0; shard < shard_count(); ++shard) fill_part(shard);
        });
    } catch (const Cancelled&) {
        forget();
        throw;
    }

    for (auto part = parts.begin(); part != parts.end();) {
        sum += *part++;
        for (int k = 0; k < classes; ++k) {
            derivatives->weights[k] += *part++;
            for (const int node : nodes) {
                derivatives->at(node, k).add({part[0], part[1], part[2]});
                part += 3;
            }
        }
    }
    return sum;
}

}  // namespace genetide
