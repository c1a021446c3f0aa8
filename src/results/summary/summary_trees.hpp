// One tree that stands for many.
#pragma once

#include <unordered_map>
#include <vector>

#include "inference/trace/sample_reader.hpp"
#include "results/summary/summary.hpp"

namespace genetide {

/// The topology with the highest product of split frequencies among all that can be pieced together from
/// the nodes of the `pool`, preferring first those with the most majority splits (as in HIPSTR). The trees
/// of the pool are as a trace holds them.
Tree most_credible_tree(const std::vector<const Tree*>& pool, const KeyCounts& splits, bool rooted);

/// The topology of the groups that more than half of the samples hold.
Tree majority_rule_tree(const std::vector<GroupFrequency>& groups, int genomes, bool rooted);

/// Gathers the support, lengths and factors of a topology's branches from a stream of samples.
class BranchCollector {
public:
    BranchCollector(Tree topology, bool rooted);

    /// `keys` are the sample's, per node.
    void add(const TreeSample& sample, const std::vector<SplitKey>& keys);
    [[nodiscard]] SummaryTree result() const;

private:
    /// The mean of all values, and an evenly spaced few thousand of them.
    struct Series {
        int count = 0;
        int spacing = 1;
        double sum = 0;
        std::vector<double> kept;

        void add(double value);
        [[nodiscard]] Estimate estimate() const;
    };
    struct Branch {
        Series length;
        std::map<std::string, Series> factors;
    };

    Tree topology_;
    std::unordered_map<SplitKey, int> inner_nodes_;
    std::vector<Branch> branches_;
    int samples_ = 0;
};

}  // namespace genetide
