// Whether runs agree on the topology, and how fast they move among topologies.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "input/split_keys.hpp"

namespace genetide {

/// The share of samples that hold something.
struct Frequency {
    double overall = 0;
    std::vector<double> runs;
};

struct KeyCount {
    SplitKey key = 0;
    int count = 0;
};

/// How many samples of each run hold each split or topology, known by its hash.
class KeyCounts {
public:
    /// A run that has seen more than `capacity` keys forgets the rarer half of them. That takes a posterior
    /// so flat that nearly every tree brings new splits, and it spares any split frequent enough to matter.
    explicit KeyCounts(int runs, std::size_t capacity = SIZE_MAX);

    void add_sample(int run, const std::vector<SplitKey>& keys);

    [[nodiscard]] int runs() const { return static_cast<int>(samples_.size()); }
    [[nodiscard]] int samples(int run) const { return samples_[run]; }
    [[nodiscard]] int count(int run, SplitKey key) const;
    [[nodiscard]] Frequency frequency(SplitKey key) const;
    /// The keys that reach this share of the run's samples, in rising order.
    [[nodiscard]] std::vector<KeyCount> reaching(int run, double share) const;
    /// Over all runs, the most frequent first.
    [[nodiscard]] std::vector<KeyCount> ranked() const;

private:
    void forget_rare(int run);

    std::vector<std::unordered_map<SplitKey, int>> counts_;
    std::vector<int> samples_;
    std::size_t capacity_;
};

/// Over the splits that reach a frequency of 0.1 in some run.
struct SplitDeviation {
    double average = 0;            ///< Of the standard deviations among runs, with n - 1.
    double widest_difference = 0;  ///< Between two runs, for one split.
    /// Likewise, among the splits that some run holds all but always, or all but never.
    double widest_uncrossed = 0;
};

/// A split on which the runs disagree.
struct SplitConflict {
    SplitKey key = 0;
    std::vector<double> shares;  ///< Per run, or per half of a single run.
    double excess = 0;           ///< The variance of the shares, over the most that chance explains.
};

class SplitTally {
public:
    explicit SplitTally(int runs);

    /// `splits` are the keys of one tree's inner branches.
    void add(int run, const std::vector<SplitKey>& splits);

    [[nodiscard]] const KeyCounts& counts() const { return counts_; }
    /// A single run is compared with itself, the first half against the second. Each run needs two samples.
    [[nodiscard]] SplitDeviation deviation() const;
    /// The splits whose frequencies differ beyond chance, the worst first. Autocorrelation counts as chance
    /// only while it leaves the split an ESS of `least_ess` over all runs.
    [[nodiscard]] std::vector<SplitConflict> conflicts(double least_ess) const;
    /// The ESS of the vector that says which splits a tree has (compare Magee et al. 2024), over one run or
    /// all of them joined. Nothing if the topology never changes.
    [[nodiscard]] std::optional<double> topology_ess(int run) const;
    [[nodiscard]] std::optional<double> topology_ess() const;

private:
    /// A run's counts at the end of each batch of samples. As the run grows, batches are joined in pairs.
    struct Batches {
        int size = 1;
        std::vector<std::vector<KeyCount>> ends;

        /// Per batch, the samples in it that hold the split.
        [[nodiscard]] std::vector<double> counts(SplitKey key) const;
    };

    void close_batch(int run);
    [[nodiscard]] std::vector<SplitKey> frequent_splits() const;
    /// The sizes of the parts that are compared: the runs, or the halves of a single one.
    [[nodiscard]] std::vector<double> part_sizes() const;
    [[nodiscard]] std::vector<double> part_shares(SplitKey key) const;

    KeyCounts counts_;
    std::vector<std::vector<std::int16_t>> sketches_;  ///< Per run, a few numbers for each sample.
    std::vector<Batches> batches_;                     ///< Per run.
};

}  // namespace genetide
