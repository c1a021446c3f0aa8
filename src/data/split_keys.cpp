#include "data/split_keys.hpp"

#include <algorithm>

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

SplitKey topology_key(const Tree& tree, bool rooted) {
    auto keys = split_keys(tree, rooted);
    std::sort(keys.begin(), keys.end());
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    SplitKey sum = 0;
    for (const SplitKey key : keys) sum += mix_bits(key);
    return sum;
}

}  // namespace genetide
