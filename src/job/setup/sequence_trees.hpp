// What a job takes from sequence trees that are themselves uncertain: a sample of them, or the firm part of
// one.
#pragma once

#include "job/setup/chosen_problem.hpp"

namespace genetide {

/// The trees of all files of --tree-sample, after the burn-in. `first` are those of the first file. Trees
/// without a root are all rooted alike: on the outgroup, or else like the first.
std::vector<NamedTree> sampled_trees(const ProblemOptions& options, const Table& table,
                                     std::vector<NamedTree> first);

/// Sets the job's sample, and makes its most central tree the job's tree. The job must have its table and its
/// model. Throws InputError, naming the tree, if one does not suit them.
void set_tree_sample(const ProblemOptions& options, const std::vector<NamedTree>& trees, StoredJob& job);

/// Without the branches whose support is below --free-below. Throws InputError if no branch has a support.
Tree firm_part(const ProblemOptions& options, const NamedTree& named, const std::string& file);

// Where a tree without a root gets one, for a model that needs it. How such a tree is written must not
// decide.

/// A fixed topology is rooted on the branch of the outgroup, or else at its midpoint, and that is announced.
/// It stays as it is if it has a root, if it is dated, or if the job's model has no use for one.
Tree with_root_for(const StoredJob& job, const NamedTree& named, const ProblemOptions& options);

/// Does that for the job's tree. A constraint takes the outgroup's root, or leaves the root to be inferred.
void give_root(StoredJob& job, const NamedTree& constraint, const ProblemOptions& options);

}  // namespace genetide
