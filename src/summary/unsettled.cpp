#include "summary/unsettled.hpp"

#include <algorithm>
#include <map>

#include "summary/topology.hpp"

namespace genetide {
namespace {

/// The inner branches that are this group's, or that no tree has together with it.
std::vector<int> branches_at_stake(const Tree& tree, const std::vector<int>& group, bool rooted) {
    std::vector<int> sizes(tree.size());
    std::vector<int> shared(tree.size());
    for (const int genome : group) shared[genome] = 1;
    const int own = static_cast<int>(group.size());
    std::vector<int> branches;
    for (const int node : tree.postorder()) {
        if (node == tree.root) continue;
        const int size = tree.is_leaf(node) ? 1 : sizes[node];
        sizes[tree[node].parent] += size;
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
std::vector<int> genomes_joined_by(const Tree& tree, int top, const SummaryTree& marked, bool rooted) {
    std::vector<int> outside = other_genomes(genomes_below(tree, top), tree.leaf_count);
    for (std::vector<int> pending = tree[top].children; !pending.empty() && !rooted;) {
        const int node = pending.back();
        pending.pop_back();
        if (marked.branches[node].is_unsettled) {
            pending.insert(pending.end(), tree[node].children.begin(), tree[node].children.end());
        } else if (auto below = genomes_below(tree, node); below.size() > outside.size()) {
            outside = std::move(below);
        }
    }
    return other_genomes(outside, tree.leaf_count);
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
    std::map<int, UnsettledRegion> by_top;
    for (int node = 0; node < best.tree.size(); ++node) {
        if (!best.branches[node].is_unsettled) continue;
        int top = node;
        while (best.branches[top].is_unsettled) top = best.tree[top].parent;
        ++by_top[top].branches;
        by_top[top].difference = std::max(by_top[top].difference, differences[node]);
    }
    for (auto& [top, region] : by_top) {
        region.genomes = genomes_joined_by(best.tree, top, best, summary.status.rooted);
        summary.unsettled.push_back(std::move(region));
    }
    std::ranges::stable_sort(summary.unsettled, std::greater(), &UnsettledRegion::difference);
}

}  // namespace genetide
