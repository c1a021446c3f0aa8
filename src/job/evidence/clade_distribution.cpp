#include "job/evidence/clade_distribution.hpp"

#include <algorithm>
#include <cmath>

#include "input/tree_edit.hpp"

namespace genetide {

CladeDistribution::CladeDistribution(std::span<const Tree> trees, bool rooted)
    : rooted_(rooted), genomes_(trees.front().leaf_count), top_(divisions_of(trees.front()).back().clade) {
    const auto count = static_cast<double>(trees.size());
    for (int leaf = 0; leaf < genomes_; ++leaf) groups_[genome_key(leaf)] = {1, leaf, count, 0, {}};
    for (const Tree& tree : trees) {
        for (const Division& division : divisions_of(tree)) {
            Group& group = groups_[division.clade];
            group.genomes = division.genomes;
            ++group.count;
            ++group.divisions[division.part];
        }
    }
    std::vector<SplitKey> keys;
    for (const auto& [key, group] : groups_) keys.push_back(key);
    std::ranges::sort(keys, {}, [&](SplitKey key) { return std::pair(-groups_.at(key).count, key); });
    std::vector<SplitKey> common = keys;
    common.resize(std::min<std::size_t>(common.size(), 3000));  // The search for divisions is quadratic.
    std::ranges::stable_sort(keys, {}, [&](SplitKey key) { return groups_.at(key).genomes; });
    for (const SplitKey key : keys) {
        if (groups_.at(key).genomes > 1) smooth(key, common, count);
    }
}

std::vector<CladeDistribution::Division> CladeDistribution::divisions_of(Tree tree) const {
    if (!rooted_) {
        reroot_at(tree, tree[0].parent);
        std::erase(tree[tree.root].children, 0);
    }
    std::vector<Division> at_node(tree.size());
    std::vector<Division> result;
    for (const int node : tree.postorder()) {
        if (tree.is_leaf(node)) {
            at_node[node] = {genome_key(node), 0, 1};
            continue;
        }
        const Division& left = at_node[tree[node].children[0]];
        const Division& right = at_node[tree[node].children[1]];
        at_node[node] = {left.clade ^ right.clade, std::min(left.clade, right.clade),
                         left.genomes + right.genomes};
        result.push_back(at_node[node]);
    }
    return result;
}

// Two sets whose keys and sizes both add up to a clade's divide it.
void CladeDistribution::smooth(SplitKey key, std::span<const SplitKey> common, double trees) {
    constexpr double unseen_trees = 2;
    Group& group = groups_.at(key);
    for (const SplitKey part : common) {
        const auto rest = groups_.find(key ^ part);
        if (rest != groups_.end() && rest->second.genomes + groups_.at(part).genomes == group.genomes)
            group.divisions.emplace(std::min(part, key ^ part), 0);
    }
    const auto log_weight = [&](SplitKey part) {
        return groups_.at(part).log_weight + groups_.at(key ^ part).log_weight;
    };
    double largest = -HUGE_VAL;
    for (const auto& [part, count] : group.divisions) largest = std::max(largest, log_weight(part));
    double sum = 0;
    for (const auto& [part, count] : group.divisions) sum += std::exp(log_weight(part) - largest);
    for (auto& [part, count] : group.divisions)
        count = (count + unseen_trees * std::exp(log_weight(part) - largest) / sum) /
                (group.count + unseen_trees);
    group.log_weight = largest + std::log(sum * group.count / trees);
}

int CladeDistribution::grow(SplitKey key, Tree& tree, Random& random) const {
    const Group& group = groups_.at(key);
    if (group.genomes == 1) return group.leaf;
    std::vector<double> weights;
    for (const auto& [part, probability] : group.divisions) weights.push_back(probability);
    const SplitKey part = std::next(group.divisions.begin(), random.choose(weights))->first;
    const std::vector children{grow(part, tree, random), grow(key ^ part, tree, random)};
    for (const int child : children) tree[child].parent = tree.size();
    tree.nodes.push_back({no_node, children, 0});
    return tree.size() - 1;
}

Tree CladeDistribution::draw(Random& random) const {
    Tree tree{std::vector<Node>(genomes_), genomes_, no_node};
    tree.root = grow(top_, tree, random);
    if (rooted_) return tree;
    tree[0].parent = tree.root;
    tree[tree.root].children.push_back(0);
    reroot_at(tree, central_node(tree));
    return tree;
}

double CladeDistribution::log_probability(const Tree& tree) const {
    double sum = 0;
    for (const Division& division : divisions_of(tree)) {
        const auto group = groups_.find(division.clade);
        if (group == groups_.end() || !group->second.divisions.contains(division.part)) return -HUGE_VAL;
        sum += std::log(group->second.divisions.at(division.part));
    }
    return sum;
}

}  // namespace genetide
