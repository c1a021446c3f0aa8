// A distribution of topologies that is fitted to a sample: each clade divides in two by its own law (Larget
// 2013). A little weight goes to divisions that were not sampled but whose two parts were, so that regions
// which vary independently can combine in new ways.
#pragma once

#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "input/split_keys.hpp"

namespace genetide {

class CladeDistribution {
public:
    /// The trees are fully resolved, and there is at least one.
    CladeDistribution(std::span<const Tree> trees, bool rooted);

    [[nodiscard]] Tree draw(Random& random) const;
    /// Minus infinity if `draw` never gives this topology.
    [[nodiscard]] double log_probability(const Tree& tree) const;

private:
    struct Group {
        int genomes = 1;
        int leaf = no_node;
        double count = 0;
        double log_weight = 0;  ///< Of all its resolutions, each the product of its clades' frequencies.
        std::map<SplitKey, double> divisions;  ///< By the smaller of the two parts' keys.
    };
    struct Division {
        SplitKey clade = 0;
        SplitKey part = 0;
        int genomes = 0;
    };

    /// An unrooted tree hangs from genome 0, which is then in no clade. The whole tree comes last.
    [[nodiscard]] std::vector<Division> divisions_of(Tree tree) const;
    void smooth(SplitKey key, std::span<const SplitKey> common, double trees);
    int grow(SplitKey key, Tree& tree, Random& random) const;

    bool rooted_;
    int genomes_;
    SplitKey top_;
    std::unordered_map<SplitKey, Group> groups_;
};

}  // namespace genetide
