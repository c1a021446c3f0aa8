#include "inference/posterior/topologies.hpp"

#include <algorithm>
#include <cmath>

#include "core/lists.hpp"
#include "genetide/error.hpp"
#include "input/tree_edit.hpp"

namespace genetide {

Topologies::Topologies(const Problem& problem, int genomes)
    : rooted_(!problem.model.unrooted()),
      has_clades_(rooted_ && (!problem.constraint || problem.constraint_has_root)),
      sample_(problem.tree_sample) {
    if (genomes < 2) throw InputError("a tree needs at least two genomes");
    if (problem.tree && problem.constraint)
        throw InputError("--constraint has no meaning with --tree, which fixes the whole topology");
    if (!problem.tree && !problem.model.needs_fixed_tree.empty())
        throw InputError(problem.model.needs_fixed_tree);
    outline_ = problem.tree.value_or(problem.constraint.value_or(tree_of_clades(genomes, {})));
    if (!has_clades_) outline_ = unrooted(outline_);
    const auto all = split_keys(outline_, has_clades_);
    for (int node = genomes; node < outline_.size(); ++node) {
        if (node != outline_.root) required_.push_back(all[node]);
        // k subtrees can be joined in (2k - 3)!! ways below a given branch, or below a root.
        const int joined = static_cast<int>(outline_[node].children.size()) -
                           (node == outline_.root && !has_clades_ ? 1 : 0);
        for (int k = 3; k <= joined && !problem.tree; ++k) {
            log_prior_ -= std::log(2 * k - 3);
            are_one_ = false;
        }
    }
    required_ = sorted_set(required_);
    unplaced_ = numbers_where(genomes, [&](int genome) { return outline_[genome].parent == no_node; });
    // One after the other, each of these can join any branch.
    for (int placed = genomes - static_cast<int>(unplaced_.size()); placed < genomes; ++placed) {
        log_prior_ -= std::log(2 * placed - (has_clades_ ? 1 : 3));
        are_one_ = false;
    }
    if (rooted_ == has_clades_) return;
    // So can the root.
    log_prior_ -= std::log(2 * genomes - 3);
    are_one_ = genomes == 2;
}

double Topologies::log_prior(const Tree& tree) const {
    return has_fixed_branches() || allows(tree) ? log_prior_ : -HUGE_VAL;
}

std::vector<bool> Topologies::free_branches(const Tree& tree) const {
    std::vector<bool> result(tree.size());
    const bool has_fixed = !required_.empty() && has_fixed_branches();
    const auto all = has_fixed ? keys(tree) : std::vector<SplitKey>();
    for (int node = tree.leaf_count; node < tree.size() && !are_one_; ++node) {
        result[node] = node != tree.root && !(has_fixed && std::ranges::binary_search(required_, all[node]));
    }
    return result;
}

bool Topologies::allows(const Tree& tree) const {
    return std::ranges::includes(sorted_set(split_keys(tree, has_clades_, unplaced_)), required_);
}

}  // namespace genetide
