#include "input/split_keys.hpp"

#include <algorithm>
#include <unordered_map>

#include "core/lists.hpp"

namespace genetide {

SplitKey key_of_genomes(const std::vector<int>& genomes) {
    SplitKey key = 0;
    for (const int genome : genomes) key ^= genome_key(genome);
    return key;
}

std::vector<SplitKey> clade_keys(const Tree& tree, std::span<const int> ignored) {
    std::vector<SplitKey> keys(tree.size());
    for (const int genome : ignored) keys[genome] = genome_key(genome);
    for (const int node : tree.postorder()) {
        if (tree.is_leaf(node)) keys[node] ^= genome_key(node);
        for (const int child : tree[node].children) keys[node] ^= keys[child];
    }
    return keys;
}

std::vector<SplitKey> split_keys(const Tree& tree, bool rooted, std::span<const int> ignored) {
    auto keys = clade_keys(tree, ignored);
    if (!rooted) {
        const SplitKey all = keys[tree.root];
        for (SplitKey& key : keys) key = std::min(key, key ^ all);
    }
    return keys;
}

std::vector<int> places_among(const std::vector<SplitKey>& keys, const std::vector<SplitKey>& others) {
    std::unordered_map<SplitKey, int> places;
    for (const SplitKey key : others) places.emplace(key, static_cast<int>(places.size()));
    return transformed(keys, [&](SplitKey key) { return places.contains(key) ? places.at(key) : no_node; });
}

std::vector<SplitKey> inner_keys(const Tree& tree, bool rooted) {
    const std::vector<SplitKey> all = split_keys(tree, rooted);
    std::vector<SplitKey> keys(all.begin() + tree.leaf_count, all.end());
    std::erase(keys, all[tree.root]);
    // Without a root, the two branches at a tree's root are one, which may be a single genome's.
    for (const int child : tree[tree.root].children) {
        if (tree.is_leaf(child)) std::erase(keys, all[child]);
    }
    return sorted_set(std::move(keys));
}

SplitKey topology_key(const Tree& tree, bool rooted) {
    SplitKey sum = 0;
    for (const SplitKey key : sorted_set(split_keys(tree, rooted))) sum += mix_bits(key);
    return sum;
}

}  // namespace genetide
