#include "summary/topology_lists.hpp"

#include <algorithm>

#include "core/random.hpp"
#include "data/newick.hpp"
#include "data/tree_edit.hpp"

namespace genetide {
namespace {

constexpr std::size_t leading_tree_count = 4;

/// The root's split of the genomes, whichever side comes first.
SplitKey root_key(const Tree& tree, const std::vector<SplitKey>& keys) {
    SplitKey sum = 0;
    for (const int child : tree[tree.root].children) sum += mix_bits(keys[child]);
    return sum;
}

template <class Row>
auto list_rows(const KeyCounts& counts, const std::vector<KeyCount>& ranked, std::size_t most,
               std::vector<Row>& rows) {
    std::unordered_map<SplitKey, int> wanted;
    rows.resize(std::min(ranked.size(), most));
    for (int row = 0; row < rows.size(); ++row) {
        rows[row].frequency = counts.frequency(ranked[row].key);
        wanted[ranked[row].key] = row;
    }
    return wanted;
}

int credible_set_size(const std::vector<KeyCount>& ranked) {
    std::int64_t total = 0;
    for (const KeyCount& topology : ranked) total += topology.count;
    int size = 0;
    for (std::int64_t held = 0; 100 * held < 95 * total; ++size) held += ranked[size].count;
    return size;
}

}  // namespace

void TopologyLister::count(int run, const Tree& tree) {
    topology_counts_.add_sample(run, {topology_key(tree, status_.rooted)});
    if (status_.rooted && !status_.fixed_topology)
        root_counts_.add_sample(run, {root_key(tree, split_keys(tree, true))});
}

void TopologyLister::choose(const KeyCounts& splits, const std::vector<SplitConflict>& conflicts,
                            int max_rows) {
    const std::vector<KeyCount> ranked_splits = splits.ranked();
    // Fewer than twice as many splits as genomes can have a majority, and the majority tree needs them all.
    splits_ = list_rows(splits, ranked_splits, std::max<std::size_t>(max_rows, 2 * status_.genomes.size()),
                        result_.splits);
    result_.all_splits_listed = result_.splits.size() == ranked_splits.size();
    for (const SplitConflict& conflict : conflicts) {
        conflicts_[conflict.key] = static_cast<int>(result_.conflicts.size());
        result_.conflicts.push_back({{}, {splits.frequency(conflict.key).overall, conflict.shares}});
    }
    roots_ = list_rows(root_counts_, root_counts_.ranked(), max_rows, result_.roots);

    const std::vector<KeyCount> ranked = topology_counts_.ranked();
    topologies_ = list_rows(topology_counts_, ranked, max_rows, result_.topologies);
    result_.distinct = static_cast<int>(ranked.size());
    result_.credible = credible_set_size(ranked);
    result_.leading_trees.resize(std::min(result_.topologies.size(), leading_tree_count));
    double cumulative = 0;
    for (TopologyFrequency& row : result_.topologies) row.cumulative = cumulative += row.frequency.overall;
}

void TopologyLister::name(const Tree& tree, const std::vector<SplitKey>& keys) {
    for (int node = tree.leaf_count; node < tree.size(); ++node) {
        const auto fill = [&](Wanted& wanted, std::vector<GroupFrequency>& groups) {
            const auto split = wanted.extract(keys[node]);
            if (!split) return;
            const std::vector<int> below = genomes_below(tree, node);
            groups[split.mapped()].genomes = status_.rooted ? below : smaller_side(below, tree.leaf_count);
        };
        fill(splits_, result_.splits);
        fill(conflicts_, result_.conflicts);
    }
    if (const auto root = roots_.extract(root_key(tree, keys))) {
        result_.roots[root.mapped()].genomes =
            smaller_side(genomes_below(tree, tree[tree.root].children.front()), tree.leaf_count);
    }
    if (const auto topology = topologies_.extract(topology_key(tree, status_.rooted))) {
        const Tree ordered = in_standard_order(tree);
        result_.topologies[topology.mapped()].newick =
            to_newick(ordered, status_.genomes, {.lengths = false});
        if (topology.mapped() < result_.leading_trees.size())
            result_.leading_trees[topology.mapped()] = ordered;
    }
}

}  // namespace genetide
