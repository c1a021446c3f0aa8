#include "inference/fit/search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/lists.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

using Distances = std::vector<std::vector<double>>;

/// Minus the logarithm of the share of genes that two genomes have in common. That share is of something
/// between the smaller and the larger genome: the first is fair to reduced genomes, the second to expanded.
Distances shared_gene_distances(const Rows& rows, Random& random) {
    constexpr int copies = 4;
    const int genomes = rows.genomes();
    std::vector<std::vector<std::uint64_t>> genes(genomes);
    std::size_t used = 0;
    const double part = std::min(0.5, 20000.0 / static_cast<double>(rows.of_family().size()));
    for (const int row : rows.of_family()) {
        if (random.uniform() > part) continue;
        for (int genome = 0; genome < genomes; ++genome) {
            if (used % 64 == 0) genes[genome].push_back(0);
            const unsigned count = std::clamp(rows.counts(row)[genome], 0, copies);
            genes[genome].back() |= ((std::uint64_t{1} << count) - 1) << (used % 64);
        }
        used += copies;
    }
    const auto shared = [&](int a, int b) {
        int count = 1;
        for (std::size_t i = 0; i < genes[a].size(); ++i) count += std::popcount(genes[a][i] & genes[b][i]);
        return std::log(count);
    };
    std::vector<double> sizes(genomes);
    for (int genome = 0; genome < genomes; ++genome) sizes[genome] = shared(genome, genome);
    const double lean = 0.7 * random.uniform();
    Distances distances(genomes, std::vector<double>(genomes));
    for (int a = 0; a < genomes; ++a) {
        for (int b = 0; b < a; ++b) {
            distances[a][b] = distances[b][a] =
                std::lerp(std::min(sizes[a], sizes[b]), std::max(sizes[a], sizes[b]), lean) - shared(a, b) +
                1e-3 * random.uniform();
        }
    }
    return distances;
}

/// Neighbour joining in which only siblings may be joined.
class Joiner {
public:
    Joiner(Tree tree, Distances distances)
        : tree_(std::move(tree)), distances_(std::move(distances)), nodes_(consecutive(tree_.leaf_count)) {
        for (const int leaf : nodes_) {
            if (tree_[leaf].parent != no_node) continue;
            const int nearest = std::ranges::min(nodes_, {}, [&](int other) {
                return tree_[other].parent == no_node ? HUGE_VAL : distances_[leaf][other];
            });
            tree_[tree_[leaf].parent = tree_[nearest].parent].children.push_back(leaf);
        }
    }

    Tree finish(std::size_t at_root) && {
        while (nodes_.size() > at_root || tree_[nodes_[0]].parent != tree_.root ||
               tree_[nodes_[1]].parent != tree_.root || tree_[nodes_.back()].parent != tree_.root) {
            join_best(at_root);
        }
        for (std::size_t i = 0; i < nodes_.size(); ++i)
            tree_[nodes_[i]].length = std::max(distances_[i][(i + 1) % nodes_.size()] / 2, shortest);
        return std::move(tree_);
    }

private:
    static constexpr double shortest = 0.02;

    void join_best(std::size_t at_root) {
        const std::size_t count = nodes_.size();
        std::vector<double> remoteness(count);
        for (std::size_t a = 0; a < count; ++a) {
            for (std::size_t b = 0; b < count; ++b)
                remoteness[a] += distances_[a][b] / static_cast<double>(std::max<std::size_t>(count - 2, 1));
        }
        std::size_t first = 0;
        std::size_t second = 0;
        const auto score = [&](std::size_t a, std::size_t b) {
            return distances_[a][b] - remoteness[a] - remoteness[b];
        };
        for (std::size_t b = 0; b < count; ++b) {
            const int parent = tree_[nodes_[b]].parent;
            if (parent == tree_.root && tree_[parent].children.size() <= at_root) continue;
            for (std::size_t a = 0; a < b; ++a) {
                if (tree_[nodes_[a]].parent == parent &&
                    (second == 0 || score(a, b) < score(first, second))) {
                    first = a;
                    second = b;
                }
            }
        }
        const double apart = distances_[first][second];
        tree_[nodes_[first]].length =
            std::max((apart + remoteness[first] - remoteness[second]) / 2, shortest);
        tree_[nodes_[second]].length =
            std::max((apart - remoteness[first] + remoteness[second]) / 2, shortest);
        nodes_[first] = common_parent(nodes_[first], nodes_[second]);
        for (std::size_t other = 0; other < count; ++other) {
            distances_[other][first] = (distances_[other][first] + distances_[other][second] - apart) / 2;
        }
        distances_[first][first] = 0;
        for (std::size_t other = 0; other < count; ++other)
            distances_[first][other] = distances_[other][first];
        const auto gone = static_cast<std::ptrdiff_t>(second);
        nodes_.erase(nodes_.begin() + gone);
        distances_.erase(distances_.begin() + gone);
        for (auto& row : distances_) row.erase(row.begin() + gone);
    }

    int common_parent(int first, int second) {
        const int parent = tree_[first].parent;
        if (tree_[parent].children.size() == 2) return parent;
        const int node = tree_.size();
        tree_.nodes.push_back({parent, {first, second}, 0});
        std::erase(tree_[parent].children, second);
        replace_child(tree_, parent, first, node);
        tree_[first].parent = tree_[second].parent = node;
        return node;
    }

    Tree tree_;
    Distances distances_;
    std::vector<int> nodes_;  ///< Those whose subtrees are resolved and not yet joined.
};

}  // namespace

Tree start_tree(const Rows& rows, const Tree& outline, bool rooted, Random& random) {
    return Joiner(outline, shared_gene_distances(rows, random)).finish(rooted ? 2 : 3);
}

}  // namespace genetide
