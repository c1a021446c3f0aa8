// Where a tree without a root gets one, for a model that needs it. How such a tree is written must not
// decide.
#pragma once

#include "setup/chosen_problem.hpp"

namespace genetide {

/// A fixed topology is rooted on the branch of the outgroup, or else at its midpoint, and that is announced.
/// It stays as it is if it has a root, if it is dated, or if the job's model has no use for one.
Tree with_root_for(const StoredJob& job, const NamedTree& named, const ProblemOptions& options);

/// Does that for the job's tree. A constraint takes the outgroup's root, or leaves the root to be inferred.
void give_root(StoredJob& job, const NamedTree& constraint, const ProblemOptions& options);

}  // namespace genetide
