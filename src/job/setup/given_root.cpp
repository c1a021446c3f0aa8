#include "job/setup/sequence_trees.hpp"

#include <fmt/format.h>

#include "history/ancestry/rooting.hpp"
#include "inference/fit/refit.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

bool needs_root(const StoredJob& job, const NamedTree& named) {
    const Model& model = job.spec.problem.model;
    return !named.claims_root() && !model.dated && (job.is_auto || !model.unrooted());
}

/// With the lengths that the counts give it under the plainest model.
Tree with_fitted_lengths(const StoredJob& job, const Tree& tree) {
    const Problem plain{Model({}, job.spec.problem.model.observation), load_priors("default"), tree, {}};
    return fitted_process({"same", "same", ""}, job.table, plain, {}).state.tree;
}

}  // namespace

Tree with_root_for(const StoredJob& job, const NamedTree& named, const ProblemOptions& options) {
    if (!needs_root(job, named)) return named.tree;
    const auto& genomes = job.table.genomes;
    const std::vector<int> outgroup = match_outgroup(options.outgroup, genomes);
    const Tree measured =
        named.tree.has_lengths() || !outgroup.empty() ? named.tree : with_fitted_lengths(job, named.tree);
    const Tree tree = choose_root(Model(), measured, {TreeOrigin::sampled, {}, outgroup}, genomes).tree;
    if (!outgroup.empty() && !is_rooted_on(tree, outgroup))
        throw InputError("--outgroup: no branch of the tree parts these genomes from the others");
    options.input.tell({fmt::format(
        "{} has no root, so one is put {}. If its base is the root, write [&R] before it.", options.tree,
        outgroup.empty() ? "at its midpoint, unless you give --outgroup" : "on the branch of the outgroup")});
    // As it will be read from job.json, since the samples depend on the numbers of the nodes.
    return parse_matched_tree(to_newick(tree, genomes, {.lengths = false}), genomes, options.tree).tree;
}

void give_root(StoredJob& job, const NamedTree& constraint, const ProblemOptions& options) {
    Problem& problem = job.spec.problem;
    const Problem* stored = options.resumed ? &options.resumed->spec.problem : nullptr;
    if (problem.constraint) {
        problem.constraint_has_root = stored != nullptr
                                          ? stored->constraint_has_root
                                          : !needs_root(job, constraint) || !options.outgroup.empty();
        if (needs_root(job, constraint) && !options.outgroup.empty() && problem.constraint_has_root) {
            const auto outgroup = match_outgroup(options.outgroup, job.table.genomes);
            problem.constraint = choose_root(Model(), *problem.constraint,
                                             {TreeOrigin::sampled, {}, outgroup}, job.table.genomes)
                                     .tree;
        }
    }
    if (!problem.tree || problem.tree_sample) return;
    const bool is_stored = stored != nullptr && stored->tree && needs_root(job, *job.user_tree) &&
                           topology_key(*stored->tree, false) == topology_key(*problem.tree, false);
    // A job keeps its root, which a different outgroup then contradicts.
    problem.tree = is_stored ? *stored->tree : with_root_for(job, *job.user_tree, options);
}

}  // namespace genetide
