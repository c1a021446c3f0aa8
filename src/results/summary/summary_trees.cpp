#include "results/summary/summary_trees.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/lists.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

/// Each clade of some trees, with every way in which one of them divides it. Clade i is genome i.
class CladeGraph {
public:
    CladeGraph(const std::vector<const Tree*>& pool, const KeyCounts& splits, bool rooted)
        : genomes_(pool.front()->leaf_count), clades_(genomes_) {
        for (const Tree* tree : pool) add(*tree, splits, rooted);
    }

    Tree best_tree() {
        choose_divisions();
        Tree tree{std::vector<Node>(genomes_ + 1), genomes_, genomes_};
        std::vector<std::pair<int, int>> pending{{top_, tree.root}};
        while (!pending.empty()) {
            const auto [clade, node] = pending.back();
            pending.pop_back();
            for (const int part : clades_[clade].divisions[clades_[clade].chosen]) {
                const int child = tree.is_leaf(part) ? part : tree.size();
                if (!tree.is_leaf(part)) {
                    tree.nodes.emplace_back();
                    pending.emplace_back(part, child);
                }
                tree[child].parent = node;
                tree[node].children.push_back(child);
            }
        }
        return tree;
    }

private:
    struct Entry {
        int size = 1;
        double score = 0;  ///< Its own, and after choose_divisions that of its best subtree.
        std::vector<std::vector<int>> divisions;
        int chosen = 0;
    };

    static double score_of(double frequency) {
        constexpr double majority_bonus = 1e5;
        constexpr double forgotten = 1e-9;
        return std::log(std::max(frequency, forgotten)) + (frequency > 0.5 ? majority_bonus : 0);
    }

    void add(const Tree& tree, const KeyCounts& splits, bool rooted) {
        const std::vector<SplitKey> keys = split_keys(tree, rooted);
        std::vector<int> clade_of = consecutive(tree.size());
        for (const int node : tree.postorder()) {
            if (tree.is_leaf(node)) continue;
            const std::vector<int> parts = sorted_set(picked(clade_of, tree[node].children));
            const auto [known, is_new] = numbers_.emplace(keys[node], clades_.size());
            if (is_new) {
                int size = 0;
                for (const int part : parts) size += clades_[part].size;
                clades_.push_back({size, score_of(splits.frequency(keys[node]).overall), {}, 0});
            }
            clade_of[node] = known->second;
            std::vector<std::vector<int>>& divisions = clades_[known->second].divisions;
            if (!contains(divisions, parts)) divisions.push_back(parts);
        }
        top_ = clade_of[tree.root];
    }

    void choose_divisions() {
        std::vector<int> order = consecutive(clades_.size() - genomes_, genomes_);
        std::ranges::sort(order, {}, [this](int clade) { return clades_[clade].size; });
        for (const int number : order) {
            Entry& clade = clades_[number];
            double best = std::numeric_limits<double>::lowest();
            for (int i = 0; i < clade.divisions.size(); ++i) {
                double score = 0;
                for (const int part : clade.divisions[i]) score += clades_[part].score;
                if (score > best) std::tie(best, clade.chosen) = std::pair(score, i);
            }
            clade.score += best;
        }
    }

    int genomes_;
    std::vector<Entry> clades_;
    std::unordered_map<SplitKey, int> numbers_;
    int top_ = 0;
};

}  // namespace

Tree most_credible_tree(const std::vector<const Tree*>& pool, const KeyCounts& splits, bool rooted) {
    return in_standard_order(CladeGraph(pool, splits, rooted).best_tree());
}

Tree majority_rule_tree(const std::vector<GroupFrequency>& groups, int genomes, bool rooted) {
    std::vector<std::vector<int>> clades;
    for (const GroupFrequency& group : groups) {
        if (group.frequency.overall <= 0.5) continue;
        const bool turned = !rooted && group.genomes.front() == 0;
        clades.push_back(turned ? other_genomes(group.genomes, genomes) : group.genomes);
    }
    return in_standard_order(tree_of_clades(genomes, std::move(clades)));
}

void BranchCollector::Series::add(double value) {
    constexpr std::size_t most_kept = 8192;
    sum += value;
    if (count++ % spacing != 0) return;
    if (kept.size() == most_kept) {
        for (std::size_t i = 0; i < most_kept / 2; ++i) kept[i] = kept[2 * i];
        kept.resize(most_kept / 2);
        spacing *= 2;
    }
    kept.push_back(value);
}

Estimate BranchCollector::Series::estimate() const {
    Estimate result = estimate_from(kept);
    result.mean = sum / count;
    return result;
}

BranchCollector::BranchCollector(Tree topology, bool rooted)
    : topology_(std::move(topology)), branches_(topology_.size()) {
    const std::vector<SplitKey> keys = split_keys(topology_, rooted);
    for (int node = topology_.leaf_count; node < topology_.size(); ++node) inner_nodes_[keys[node]] = node;
}

void BranchCollector::add(const TreeSample& sample, const std::vector<SplitKey>& keys) {
    ++samples_;
    for (int node = 0; node < sample.tree.size(); ++node) {
        int match = node;
        if (!sample.tree.is_leaf(node)) {
            const auto found = inner_nodes_.find(keys[node]);
            if (found == inner_nodes_.end()) continue;
            match = found->second;
        }
        branches_[match].length.add(sample.tree[node].length);
        if (node == sample.tree.root) continue;
        for (const BranchValues& factor : sample.branch_values) {
            branches_[match].factors[factor.name].add(factor.values[node]);
        }
    }
}

SummaryTree BranchCollector::result() const {
    SummaryTree summary{topology_, std::vector<BranchSummary>(topology_.size())};
    for (int node = 0; node < topology_.size(); ++node) {
        const Branch& seen = branches_[node];
        if (seen.length.count == 0) continue;
        BranchSummary& branch = summary.branches[node];
        branch.support = static_cast<double>(seen.length.count) / samples_;
        branch.length = seen.length.estimate();
        for (const auto& [name, series] : seen.factors) branch.factors[name] = series.estimate();
        summary.tree[node].length = branch.length.mean;
    }
    return summary;
}

}  // namespace genetide
