// A set of genomes as 64 bits: the exclusive or of a scrambled number for each. Two of a billion distinct
// sets share a key with probability 0.03, so keys may index splits, but should not prove two equal where
// a mistake would be silent and there are that many.
#pragma once

#include <cstdint>
#include <vector>

#include <span>
#include "core/random.hpp"
#include "input/tree.hpp"

namespace genetide {

using SplitKey = std::uint64_t;

constexpr SplitKey genome_key(int genome) { return mix_bits(mix_bits(genome)); }

SplitKey key_of_genomes(const std::vector<int>& genomes);

/// Per node, the key of the genomes below it, less the `ignored` ones.
std::vector<SplitKey> clade_keys(const Tree& tree, std::span<const int> ignored = {});

/// Per node, the key of the branch above: of its clade if `rooted`, else the smaller of its two sides' keys.
std::vector<SplitKey> split_keys(const Tree& tree, bool rooted, std::span<const int> ignored = {});

/// Per key, its place among the `others`, or no_node.
std::vector<int> places_among(const std::vector<SplitKey>& keys, const std::vector<SplitKey>& others);

/// The keys that tell topologies apart, sorted: not those of single genomes or of all of them.
std::vector<SplitKey> inner_keys(const Tree& tree, bool rooted);

/// The same for all trees with the same splits, or clades if `rooted`.
SplitKey topology_key(const Tree& tree, bool rooted);

}  // namespace genetide
