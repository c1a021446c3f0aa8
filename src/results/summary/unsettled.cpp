#include "results/summary/unsettled.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/parallel.hpp"
#include "input/names.hpp"
#include "input/tree_edit.hpp"
#include "results/summary/wording.hpp"

namespace genetide {
namespace {

/// The inner branches that are this group's, or that no tree has together with it.
std::vector<int> branches_at_stake(const Tree& tree, const std::vector<int>& group, bool rooted) {
    const std::vector<int> sizes = clade_sizes(tree);
    std::vector<int> shared(tree.size());
    for (const int genome : group) shared[genome] = 1;
    const int own = static_cast<int>(group.size());
    std::vector<int> branches;
    for (const int node : tree.postorder()) {
        if (node == tree.root) continue;
        const int size = sizes[node];
        shared[tree[node].parent] += shared[node];
        const bool leaves_none_out = !rooted && size + own - shared[node] == tree.leaf_count;
        const bool is_same = (size == own && shared[node] == own) || (leaves_none_out && shared[node] == 0);
        const bool crosses = shared[node] > 0 && shared[node] < std::min(size, own) && !leaves_none_out;
        if (!tree.is_leaf(node) && (is_same || crosses)) branches.push_back(node);
    }
    return branches;
}

/// The genomes of the subtrees that the branches join. A tree without a root has no outside, so the largest
/// subtree stands for it.
std::vector<int> genomes_joined_by(const Tree& tree, int top, const std::vector<double>& differences,
                                   bool rooted) {
    std::vector<int> outside = other_genomes(genomes_below(tree, top), tree.leaf_count);
    for (std::vector<int> pending = tree[top].children; !pending.empty() && !rooted;) {
        const int node = pending.back();
        pending.pop_back();
        if (differences[node] > 0) {
            pending.insert(pending.end(), tree[node].children.begin(), tree[node].children.end());
        } else if (auto below = genomes_below(tree, node); below.size() > outside.size()) {
            outside = std::move(below);
        }
    }
    return other_genomes(outside, tree.leaf_count);
}

/// The connected sets of branches with a difference.
std::vector<UnsettledRegion> regions_with(const std::vector<double>& differences, const Tree& tree,
                                          bool rooted) {
    std::map<int, UnsettledRegion> by_top;
    for (int node = 0; node < tree.size(); ++node) {
        if (differences[node] == 0) continue;
        int top = node;
        while (differences[top] > 0) top = tree[top].parent;
        ++by_top[top].branches;
        by_top[top].difference = std::max(by_top[top].difference, differences[node]);
    }
    std::vector<UnsettledRegion> regions;
    for (auto& [top, region] : by_top) {
        region.genomes = genomes_joined_by(tree, top, differences, rooted);
        regions.push_back(std::move(region));
    }
    std::ranges::stable_sort(regions, std::greater(), [](const UnsettledRegion& each) {
        return std::pair(each.difference, each.branches);
    });
    return regions;
}

double instability_of(int genome, const std::vector<const Tree*>& trees) {
    const int genomes = trees.front()->leaf_count;
    std::vector<double> sums(genomes);
    std::vector<double> squares(genomes);
    for (const Tree* tree : trees) {
        const std::vector<int> distances = steps_from(*tree, genome);
        for (int other = 0; other < genomes; ++other) {
            sums[other] += distances[other];
            squares[other] += distances[other] * distances[other];
        }
    }
    const auto count = static_cast<double>(trees.size());
    double total = 0;
    for (int other = 0; other < genomes; ++other) {
        total += std::sqrt(count * squares[other] - sums[other] * sums[other]) / count;
    }
    return total / std::max(genomes - 1, 1);
}

}  // namespace

void find_unsettled_regions(Summary& summary) {
    if (summary.assessment.converged || !summary.status.infers_topology() || summary.status.runs < 2) return;
    SummaryTree& best = summary.best;
    std::vector<double> differences(best.tree.size());
    const auto mark = [&](const GroupFrequency& split, double least) {
        const auto [low, high] = std::ranges::minmax(split.frequency.runs);
        if (high - low <= least) return;
        for (const int node : branches_at_stake(best.tree, split.genomes, summary.status.rooted)) {
            best.branches[node].is_unsettled = true;
            differences[node] = std::max(differences[node], high - low);
        }
    };
    for (const GroupFrequency& split : summary.topology.splits) mark(split, settled_difference);
    for (const GroupFrequency& split : summary.topology.conflicts) mark(split, 0);
    summary.unsettled = regions_with(differences, best.tree, summary.status.rooted);
}

void find_unconfirmed_regions(Summary& summary) {
    const JobStatus& status = summary.status;
    const Tree& tree = summary.best.tree;
    const auto keys = split_keys(tree, status.rooted);
    std::vector<double> differences(tree.size());
    for (const std::string& newick : status.search_trees) {
        const auto found = inner_keys(
            parse_matched_tree(newick, status.genomes, "a tree of status.json").tree, status.rooted);
        for (int node = tree.leaf_count; node < tree.size(); ++node) {
            if (node != tree.root && summary.best.branches[node].support >= firm_support &&
                !std::ranges::binary_search(found, keys[node]))
                differences[node] = 1;
        }
    }
    summary.unconfirmed = regions_with(differences, tree, status.rooted);
}

std::vector<GenomeInstability> genome_instabilities(const std::vector<const Tree*>& trees) {
    std::vector<GenomeInstability> result(trees.front()->leaf_count);
    parallel_for(result.size(), [&](int genome) {
        result[genome] = {genome, instability_of(genome, trees)};
    });
    std::ranges::stable_sort(result, std::greater(), &GenomeInstability::instability);
    return result;
}

}  // namespace genetide
