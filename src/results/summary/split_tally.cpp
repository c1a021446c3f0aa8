#include "results/summary/split_tally.hpp"

#include <algorithm>
#include <array>
#include <boost/math/distributions/fisher_f.hpp>
#include <cmath>
#include <numeric>
#include <set>

#include "core/random.hpp"
#include "inference/trace/diagnostics.hpp"

namespace genetide {
namespace {

constexpr std::size_t remembered_splits = 2'000'000;
constexpr double compared_frequency = 0.1;
constexpr double hardly_ever = 0.01;
constexpr int sketch_width = 32;
constexpr std::size_t most_batches = 32;
/// The probability that runs which agree show a conflict in any split.
constexpr double false_conflicts = 0.01;

/// Each split adds 1 or -1, by its hash, to each number. This projects the tree's vector of split
/// indicators at random, which keeps inner products, and so autocovariances, on average.
std::array<std::int16_t, sketch_width> sketch_of(const std::vector<SplitKey>& splits) {
    std::array<std::int16_t, sketch_width> sums{};
    for (const SplitKey split : splits) {
        const std::uint64_t signs = mix_bits(split);
        for (unsigned i = 0; i < sketch_width; ++i) sums[i] += (signs >> i & 1U) != 0 ? 1 : -1;
    }
    return sums;
}

std::optional<double> sketch_ess(const std::vector<double>& sketches) {
    const double ess = effective_sample_size(sketches, sketch_width);
    return ess > 0 ? std::optional(ess) : std::nullopt;
}

}  // namespace

KeyCounts::KeyCounts(int runs, std::size_t capacity) : counts_(runs), samples_(runs), capacity_(capacity) {}

void KeyCounts::add_sample(int run, const std::vector<SplitKey>& keys) {
    if (counts_[run].size() > capacity_) forget_rare(run);
    ++samples_[run];
    for (const SplitKey key : keys) ++counts_[run][key];
}

void KeyCounts::forget_rare(int run) {
    for (int rare = 1; counts_[run].size() > capacity_ / 2; ++rare) {
        std::erase_if(counts_[run], [rare](const auto& entry) { return entry.second <= rare; });
    }
}

int KeyCounts::count(int run, SplitKey key) const {
    const auto found = counts_[run].find(key);
    return found == counts_[run].end() ? 0 : found->second;
}

Frequency KeyCounts::frequency(SplitKey key) const {
    Frequency result;
    double all_samples = 0;
    for (int run = 0; run < runs(); ++run) {
        const double held = count(run, key);
        result.runs.push_back(held / std::max(samples_[run], 1));
        result.overall += held;
        all_samples += samples_[run];
    }
    result.overall /= std::max(all_samples, 1.0);
    return result;
}

std::vector<KeyCount> KeyCounts::reaching(int run, double share) const {
    std::vector<KeyCount> frequent;
    for (const auto& [key, held] : counts_[run]) {
        if (static_cast<double>(held) / samples_[run] >= share) frequent.push_back({key, held});
    }
    std::ranges::sort(frequent, {}, &KeyCount::key);
    return frequent;
}

std::vector<KeyCount> KeyCounts::ranked() const {
    std::vector<KeyCount> all;
    for (int run = 0; run < runs(); ++run) {
        for (const auto& [key, held] : counts_[run]) {
            // The first run that has a key lists it.
            KeyCount total{key, held};
            int other = 0;
            while (other < run && count(other, key) == 0) ++other;
            if (other < run) continue;
            while (++other < runs()) total.count += count(other, key);
            all.push_back(total);
        }
    }
    std::ranges::sort(all, {}, [](KeyCount each) { return std::pair(-each.count, each.key); });
    return all;
}

SplitTally::SplitTally(int runs) : counts_(runs, remembered_splits / runs), sketches_(runs), batches_(runs) {}

void SplitTally::add(int run, const std::vector<SplitKey>& splits) {
    counts_.add_sample(run, splits);
    const auto sketch = sketch_of(splits);
    sketches_[run].insert(sketches_[run].end(), sketch.begin(), sketch.end());
    if (counts_.samples(run) % batches_[run].size == 0) close_batch(run);
}

void SplitTally::close_batch(int run) {
    auto& [size, ends] = batches_[run];
    ends.push_back(counts_.reaching(run, compared_frequency / 20));
    if (ends.size() < most_batches) return;
    for (std::size_t i = 0; i < most_batches / 2; ++i) ends[i] = std::move(ends[2 * i + 1]);
    ends.resize(most_batches / 2);
    size *= 2;
}

std::vector<double> SplitTally::Batches::counts(SplitKey key) const {
    std::vector<double> result;
    int before = 0;
    for (const std::vector<KeyCount>& end : ends) {
        const auto found = std::ranges::lower_bound(end, key, {}, &KeyCount::key);
        const int so_far = found != end.end() && found->key == key ? found->count : before;
        result.push_back(so_far - before);
        before = so_far;
    }
    return result;
}

std::vector<SplitKey> SplitTally::frequent_splits() const {
    std::set<SplitKey> keys;
    for (int run = 0; run < counts_.runs(); ++run) {
        for (const KeyCount& split : counts_.reaching(run, compared_frequency / 4)) keys.insert(split.key);
    }
    return {keys.begin(), keys.end()};
}

std::vector<double> SplitTally::part_sizes() const {
    std::vector<double> sizes(counts_.runs());
    for (int run = 0; run < counts_.runs(); ++run) sizes[run] = counts_.samples(run);
    if (sizes.size() > 1) return sizes;
    const double early = std::round(sizes[0] / 2 / batches_[0].size) * batches_[0].size;
    return {early, sizes[0] - early};
}

std::vector<double> SplitTally::part_shares(SplitKey key) const {
    if (counts_.runs() > 1) return counts_.frequency(key).runs;
    const std::vector<double> sizes = part_sizes();
    const std::vector<double> held = batches_[0].counts(key);
    const double early =
        std::accumulate(held.begin(), held.begin() + std::lround(sizes[0] / batches_[0].size), 0.0);
    return {early / sizes[0], (counts_.count(0, key) - early) / sizes[1]};
}

// An analysis of variance for each split. The variance of a run's frequency is estimated from batch means
//, and is at least that of independent samples, which decides where no run ever
// changes sides. Bonferroni's correction over the splits that vary holds the level on a tree of any size.
std::vector<SplitConflict> SplitTally::conflicts(double least_ess) const {
    const std::vector<double> sizes = part_sizes();
    const auto parts = static_cast<double>(sizes.size());
    std::vector<SplitConflict> tested;
    for (const SplitKey key : frequent_splits()) {
        const double overall = counts_.frequency(key).overall;
        const double independent = overall * (1 - overall);
        if (independent == 0) continue;
        double correlated = 0;
        for (const Batches& run : batches_)
            correlated += sample_variance(run.counts(key)) / run.size / counts_.runs();
        SplitConflict split{key, part_shares(key)};
        for (std::size_t part = 0; part < sizes.size(); ++part) {
            const double tolerated = independent * sizes[part] * parts / least_ess;
            const double variance = std::max(independent, std::min(correlated, tolerated)) / sizes[part];
            split.excess += std::pow(split.shares[part] - overall, 2) / variance / (parts - 1);
        }
        tested.push_back(std::move(split));
    }
    if (tested.empty()) return {};
    double freedom = 0;
    for (const Batches& run : batches_) freedom += static_cast<double>(run.ends.size() - 1);
    const double limit = quantile(complement(boost::math::fisher_f(parts - 1, freedom),
                                             false_conflicts / static_cast<double>(tested.size())));
    for (SplitConflict& split : tested) split.excess /= limit;
    std::erase_if(tested, [](const SplitConflict& split) { return split.excess <= 1; });
    std::ranges::stable_sort(tested, std::greater(), &SplitConflict::excess);
    return tested;
}

SplitDeviation SplitTally::deviation() const {
    SplitDeviation result;
    int compared = 0;
    for (const SplitKey key : frequent_splits()) {
        const std::vector<double> shares = part_shares(key);
        const auto [lowest, highest] = std::minmax_element(shares.begin(), shares.end());
        if (*highest < compared_frequency) continue;
        result.average += std::sqrt(sample_variance(shares));
        result.widest_difference = std::max(result.widest_difference, *highest - *lowest);
        if (*lowest < hardly_ever || *highest > 1 - hardly_ever) {
            result.widest_uncrossed = std::max(result.widest_uncrossed, *highest - *lowest);
        }
        ++compared;
    }
    result.average /= std::max(compared, 1);
    return result;
}

std::optional<double> SplitTally::topology_ess(int run) const {
    return sketch_ess({sketches_[run].begin(), sketches_[run].end()});
}

std::optional<double> SplitTally::topology_ess() const {
    std::vector<double> all;
    for (const std::vector<std::int16_t>& run : sketches_) all.insert(all.end(), run.begin(), run.end());
    return sketch_ess(all);
}

}  // namespace genetide
