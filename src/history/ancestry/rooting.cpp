#include "history/ancestry/rooting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/names.hpp"
#include "input/split_keys.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

std::vector<int> genomes_within(const Tree& tree, int top) {
    std::vector<int> nodes = tree.postorder(top);
    std::erase_if(nodes, [&](int node) { return !tree.is_leaf(node); });
    return nodes;
}

/// The branch that best parts some genomes from the rest.
struct NearestBranch {
    int node = no_node;
    int misplaced = 0;    ///< Genomes on the wrong side.
    bool below = true;    ///< The side that stands for the genomes.
    bool smaller = true;  ///< Whether that side has no more genomes than they are.
};

NearestBranch nearest_branch(const Tree& tree, std::span<const int> genomes) {
    const auto leaves = clade_sizes(tree);
    std::vector<int> chosen(tree.size());
    for (const int genome : genomes) chosen[genome] = 1;
    const auto wanted = static_cast<int>(genomes.size());
    NearestBranch best{no_node, tree.leaf_count + 1};
    for (const int node : tree.postorder()) {
        if (node == tree.root) continue;
        chosen[tree[node].parent] += chosen[node];
        const int wrong = leaves[node] + wanted - 2 * chosen[node];
        if (wrong < best.misplaced) best = {node, wrong, true, leaves[node] <= wanted};
        if (tree.leaf_count - wrong < best.misplaced) {
            best = {node, tree.leaf_count - wrong, false, tree.leaf_count - leaves[node] <= wanted};
        }
    }
    return best;
}

/// The branch that holds the middle of the longest path between two genomes.
int midpoint_branch(const Tree& tree) {
    std::vector<int> order = tree.postorder();
    order.pop_back();
    std::vector<double> down(tree.size());
    for (const int node : order) {
        down[tree[node].parent] = std::max(down[tree[node].parent], down[node] + tree[node].length);
    }
    std::vector<double> up(tree.size());  // From the top of the branch to the farthest leaf not below it.
    std::ranges::reverse(order);
    for (const int node : order) {
        const int parent = tree[node].parent;
        up[node] = up[parent] + tree[parent].length;
        for (const int sibling : tree[parent].children) {
            if (sibling != node) up[node] = std::max(up[node], down[sibling] + tree[sibling].length);
        }
    }
    return std::ranges::min(order, {},
                            [&](int node) { return std::abs(down[node] - up[node]) - tree[node].length; });
}

/// `share` is measured from the side below the branch. `tree` is unrooted.
Tree with_root_on(Tree tree, int node, double share) {
    if (tree.leaf_count > 2) return rooted_on_branch(std::move(tree), node, share);
    const double length = tree.total_length();
    tree[node].length = length * share;
    tree[1 - node].length = length * (1 - share);
    return tree;
}

std::vector<SplitKey> root_clades(const Tree& tree) {
    return sorted_set(picked(clade_keys(tree), tree[tree.root].children));
}

std::string root_place(const Tree& tree, std::span<const std::string> genomes) {
    const std::vector<int>& children = tree[tree.root].children;
    if (children.size() > 2) return fmt::format("at the basal node with {} branches", children.size());
    std::vector<int> side = genomes_within(tree, children[0]);
    if (2 * side.size() > genomes.size()) side = genomes_within(tree, children[1]);
    return fmt::format("on the branch that parts {} from the other genomes",
                       list_some(picked(genomes, side)));
}

Rooting root_of_the_model(const Tree& summary, const RootEvidence& evidence,
                          std::span<const std::string> genomes) {
    const std::string place = root_place(summary, genomes);
    if (evidence.origin == TreeOrigin::sampled) {
        const bool disagrees = !evidence.outgroup.empty() && !is_rooted_on(summary, evidence.outgroup);
        return {
            summary, RootSource::inferred, false,
            fmt::format("The root was inferred with the tree; in the tree shown it is {}. Its content is "
                        "averaged over the roots of all trees used.{}",
                        place, disagrees ? " This is not the outgroup's branch, which was not used." : "")};
    }
    if (!evidence.outgroup.empty() && !is_rooted_on(summary, evidence.outgroup)) {
        throw input_error(
            "--outgroup contradicts the tree, whose root is {}. With this model or a dated tree the root "
            "cannot be moved afterwards: reroot the tree instead",
            place);
    }
    if (evidence.origin == TreeOrigin::tree_sample) {
        return {summary, RootSource::user_tree, false,
                fmt::format("Each of your trees keeps its root; in the tree shown it is {}.", place)};
    }
    if (evidence.user_tree && !evidence.user_tree->claims_root() &&
        summary[summary.root].children.size() == 2 && evidence.origin == TreeOrigin::fixed_topology) {
        return {summary, evidence.outgroup.empty() ? RootSource::assumed : RootSource::outgroup, false,
                fmt::format("Your tree has no root, so one was put {}, {}.",
                            evidence.outgroup.empty() ? "at its midpoint" : "at the outgroup", place)};
    }
    return {summary, RootSource::user_tree, false, fmt::format("The root is that of your tree, {}.", place)};
}

/// The note so far says only where the root is from.
Rooting root_from_outside(const Tree& summary, const RootEvidence& evidence) {
    const bool given = evidence.origin == TreeOrigin::given;
    const Tree free = unrooted(summary);
    if (!evidence.outgroup.empty()) {
        const NearestBranch branch = nearest_branch(free, evidence.outgroup);
        const bool in_place =
            given && summary[summary.root].children.size() == 2 && is_rooted_on(summary, evidence.outgroup);
        return {in_place ? summary : with_root_on(free, branch.node, 0.5), RootSource::outgroup, !in_place,
                branch.misplaced == 0 ? "The root was taken from the outgroup"
                                      : fmt::format("The outgroup is no clade of the tree. The root was put "
                                                    "as near to it as possible, with {} on the wrong side",
                                                    counted(branch.misplaced, "genome"))};
    }
    const bool claimed = evidence.user_tree && evidence.user_tree->claims_root();
    if (claimed || (evidence.user_tree && evidence.origin != TreeOrigin::sampled)) {
        const Tree& drawn = evidence.user_tree->tree;
        Tree tree = given ? summary : rooted_like(summary, drawn, 0.5);
        if (evidence.origin != TreeOrigin::sampled || root_clades(tree) == root_clades(drawn)) {
            return {std::move(tree), claimed ? RootSource::user_tree : RootSource::assumed, !given,
                    claimed ? "The root was taken from your tree"
                            : "Your tree has no root, so one was assumed where the tree is drawn from"};
        }
    }
    return {with_root_on(free, midpoint_branch(free), 0.5), RootSource::assumed, true,
            claimed ? "The inferred tree lacks the root's branch of your tree, so its midpoint was assumed"
                    : "No root was given, so the midpoint of the inferred tree was assumed"};
}

}  // namespace

bool is_rooted_on(const Tree& tree, std::span<const int> outgroup) {
    const NearestBranch branch = nearest_branch(tree, outgroup);
    return branch.misplaced == 0 && tree[branch.node].parent == tree.root;
}

Tree rooted_like(const Tree& sample, const Tree& target, double share) {
    Tree tree = unrooted(sample);
    const std::vector<int>& children = target[target.root].children;
    const NearestBranch branch = nearest_branch(tree, genomes_within(target, children[0]));
    if (branch.misplaced == 0 && children.size() == 2) {
        return with_root_on(std::move(tree), branch.node, branch.below ? share : 1 - share);
    }
    // At the end of the branch that leaves whole the side that may still be a clade of the target.
    const bool at_top = branch.below == branch.smaller || tree.is_leaf(branch.node);
    reroot_at(tree, at_top ? tree[branch.node].parent : branch.node);
    return tree;
}

Rooting choose_root(const Model& model, const Tree& summary, const RootEvidence& evidence,
                    std::span<const std::string> genomes) {
    if (!model.unrooted()) return root_of_the_model(summary, evidence, genomes);
    Rooting rooting = root_from_outside(summary, evidence);
    rooting.keeps_roots = evidence.origin == TreeOrigin::tree_sample && evidence.outgroup.empty() &&
                          rooting.source == RootSource::user_tree;
    if (rooting.keeps_roots) rooting.note = "Each of your trees keeps its own root. In the tree shown";
    rooting.note += fmt::format(": {}. Under this model the counts say nothing about the root.",
                                root_place(rooting.tree, genomes));
    if (rooting.slides()) {
        rooting.note +=
            " Its place along that branch is unknown, so its content and the changes on the two branches "
            "below it are averaged over all places.";
    }
    if (rooting.source == RootSource::assumed) {
        rooting.note +=
            " Another root would have another content, and on the path between the two it would turn gains "
            "into losses and expansions into contractions; the other nodes and branches would stay as they "
            "are. Choose the root with --outgroup.";
    }
    return rooting;
}

std::vector<int> match_outgroup(std::span<const std::string> names, std::span<const std::string> genomes) {
    std::vector<std::string> single;
    for (const std::string& name : names) {
        const bool whole = contains(genomes, name);
        std::istringstream list(name);
        for (std::string part; std::getline(list, part, whole ? '\0' : ',');) {
            if (!whole) part = std::string(trim(part));
            if (!contains(single, part)) single.push_back(part);
        }
    }
    std::vector<int> outgroup = match_names(single, genomes);
    for (int i = 0; i < outgroup.size(); ++i) {
        if (outgroup[i] != no_genome) continue;
        throw input_error("--outgroup: the table has no genome {}{}", in_quotes(single[i]),
                          did_you_mean(single[i], genomes));
    }
    if (outgroup.size() == genomes.size()) throw InputError("--outgroup cannot hold all genomes");
    return outgroup;
}

}  // namespace genetide
