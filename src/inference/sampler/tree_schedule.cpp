#include "inference/sampler/tree_schedule.hpp"

#include <algorithm>

#include "core/random.hpp"

namespace genetide {

int TreeSchedule::samples_per_pass(const WeightedTrees& sample) const {
    constexpr int most_visits = 1000;
    const int total = sample.total();
    return samples_per_visit * std::min(total / std::gcd(total, runs), (most_visits + runs - 1) / runs);
}

int TreeSchedule::tree_of(const WeightedTrees& sample, std::int64_t row) const {
    constexpr std::uint64_t pass_streams = std::uint64_t{1} << 44U;
    const int rows = samples_per_pass(sample);
    Random random(seed, pass_streams + row / rows);
    std::vector<int> order(rows / samples_per_visit * runs);
    for (int i = 0; i < order.size(); ++i) {
        order[i] = i;
        std::swap(order[i], order[random.below(i + 1)]);
    }
    const std::int64_t total = sample.total();
    std::int64_t place = (order[row % rows / samples_per_visit * runs + run] * total + random.below(total)) /
                         std::ssize(order);
    int tree = 0;
    while ((place -= sample.counts[tree]) >= 0) ++tree;
    return tree;
}

}  // namespace genetide
