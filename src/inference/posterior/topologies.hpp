// The topologies that a problem allows, which are equally likely.
#pragma once

#include <vector>

#include "inference/posterior/problem.hpp"
#include "input/split_keys.hpp"

namespace genetide {

class Topologies {
public:
    /// Throws InputError if the model cannot do without a fixed tree.
    Topologies(const Problem& problem, int genomes);

    [[nodiscard]] bool are_rooted() const { return rooted_; }
    [[nodiscard]] bool are_one() const { return are_one_; }
    /// The fixed tree, or the constraint, or a star. Unrooted if the model is.
    [[nodiscard]] const Tree& outline() const { return outline_; }
    /// Null without Problem::tree_sample.
    [[nodiscard]] const WeightedTrees* sample() const { return sample_.get(); }
    [[nodiscard]] double log_prior(const Tree& tree) const;

    [[nodiscard]] std::vector<SplitKey> keys(const Tree& tree) const { return split_keys(tree, rooted_); }
    /// Per node, whether its branch is an inner one that the outline does not require. A genome or a root
    /// that the outline lacks may cross any branch, so all are free then, and only the prior refuses a tree.
    [[nodiscard]] std::vector<bool> free_branches(const Tree& tree) const;
    /// Whether `tree` has all splits of the outline.
    [[nodiscard]] bool allows(const Tree& tree) const;

private:
    [[nodiscard]] bool has_fixed_branches() const { return unplaced_.empty() && rooted_ == has_clades_; }

    bool rooted_;
    bool has_clades_;  ///< The outline does, and not only splits.
    bool are_one_ = true;
    Tree outline_;
    std::shared_ptr<const WeightedTrees> sample_;
    std::vector<int> unplaced_;  ///< The genomes that the outline lacks.
    std::vector<SplitKey> required_;
    double log_prior_ = 0;
};

}  // namespace genetide
