#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "results/summary/summary.hpp"

namespace genetide {

/// Counts whole topologies and root positions by their hashes, and finds in a second reading of the samples
/// what the most frequent hashes stand for.
class TopologyLister {
public:
    explicit TopologyLister(const JobStatus& status)
        : status_(status), topology_counts_(status.runs), root_counts_(status.runs) {}

    void count(int run, const Tree& tree);
    /// Between the readings.
    void choose(const KeyCounts& splits, const std::vector<SplitConflict>& conflicts, int max_rows);
    /// `keys` are the tree's, per node.
    void name(const Tree& tree, const std::vector<SplitKey>& keys);
    [[nodiscard]] const TopologySummary& result() const { return result_; }

private:
    /// For each key that has not been met yet, its row.
    using Wanted = std::unordered_map<SplitKey, int>;

    const JobStatus& status_;
    KeyCounts topology_counts_;
    KeyCounts root_counts_;
    TopologySummary result_;
    Wanted splits_;
    Wanted conflicts_;
    Wanted roots_;
    Wanted topologies_;
};

/// The clades and trees whose probability the user asks for.
class Questions {
public:
    /// Throws InputError for a name that is not a genome of the job, or a tree that lacks one.
    Questions(const JobStatus& status, const SummaryOptions& options);

    void add(int run, const Tree& tree);
    [[nodiscard]] std::vector<Answer> answers() const;

private:
    /// A sample says yes if it has all of these branches.
    struct Question {
        std::string words;
        bool rooted = false;
        std::vector<SplitKey> keys;
    };

    std::vector<Question> questions_;
    KeyCounts yeses_;  ///< By the question's number.
};

}  // namespace genetide
