#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "summary/summary.hpp"

namespace genetide {

/// Counts whole topologies and root positions by their hashes.
class TopologyCounts {
public:
    explicit TopologyCounts(const JobStatus& status);

    void add(int run, const Tree& tree);

private:
    friend class TopologyLister;

    bool rooted_;
    bool free_root_;
    KeyCounts topologies_;
    KeyCounts roots_;
};

/// Finds, in a second reading of the samples, what the most frequent hashes stand for.
class TopologyLister {
public:
    TopologyLister(const JobStatus& status, const KeyCounts& splits, const TopologyCounts& counts,
                   const std::vector<SplitConflict>& conflicts, int max_rows);

    /// `keys` are the tree's, per node.
    void add(const Tree& tree, const std::vector<SplitKey>& keys);
    [[nodiscard]] const TopologySummary& result() const { return result_; }

private:
    /// For each key that has not been met yet, its row.
    using Wanted = std::unordered_map<SplitKey, int>;

    const JobStatus& status_;
    TopologySummary result_;
    Wanted splits_;
    Wanted conflicts_;
    Wanted roots_;
    Wanted topologies_;
};

}  // namespace genetide
