#include "setup/chosen_problem.hpp"

#include <random>

#include <fmt/format.h>
#include "genetide/error.hpp"
#include "setup/input_checks.hpp"
#include "store/task_checkpoint.hpp"

namespace genetide {

StoredJob load_problem(const ProblemOptions& options, std::optional<Inputs> loaded) {
    if (options.model.dated && options.tree.empty())
        throw InputError("--dated needs --tree, whose lengths are the times");
    if (!options.tree.empty() && !(options.start_tree.empty() && options.constraint.empty())) {
        throw InputError(
            "--tree fixes the topology, so --start-tree and --constraint have no meaning with it");
    }
    if (const ModelOptions usual = inference_model();
        options.is_auto &&
        (options.model.family_rates != usual.family_rates || !options.model.branch_rates.empty()))
        throw InputError("--auto chooses --family-rates and --branch-rates; give neither with it");
    StoredJob job;
    Problem& problem = job.spec.problem;
    problem.priors = load_priors(options.priors);
    const std::string& first_file = !options.tree.empty()         ? options.tree
                                    : !options.start_tree.empty() ? options.start_tree
                                                                  : options.constraint;
    Inputs inputs =
        suited_to(options.model.process, loaded ? std::move(*loaded) : load_inputs(options.input, first_file),
                  options.input);
    if (const RunFolder resumed(options.resumed_folder);
        !options.resumed_folder.empty() && std::filesystem::exists(resumed.checkpoint()))
        keep_stored_filter(inputs, options.input, read_stored_job(resumed).spec.problem.model.observation);
    const auto tree_in = [&](const std::string& file) -> std::optional<Tree> {
        if (file.empty()) return std::nullopt;
        return only_tree(file == first_file ? inputs.trees : load_trees(options.input, inputs.table, file),
                         file)
            .tree;
    };
    problem.tree = tree_in(options.tree);
    problem.constraint = tree_in(options.constraint);
    job.spec.start_tree = tree_in(options.start_tree);
    if (problem.tree || job.spec.start_tree) job.user_tree = inputs.trees.front();
    if (options.model.dated) {
        require_lengths(inputs.trees.front(), options.tree);
        if (!options.prior_only && !options.model.annotation_error && !options.model.error_by_genome)
            require_distance_between_genomes(*problem.tree, inputs.table, inputs.observation, options.tree);
        options.input.tell(dated_tree_warnings(inputs.trees.front(), options.tree));
    }
    if (!options.prior_only) options.input.tell(table_size_warnings(inputs.table, !options.model.dated));
    job.spec.prior_only = options.prior_only;
    problem.model = make_model(options.model, inputs.table.genomes, inputs.observation);
    job.table = std::move(inputs.table);
    job.max_genes = options.input.max_genes;
    job.spec.seed = options.seed ? *options.seed : std::random_device()();
    job.spec.search_effort = options.search_effort;
    job.is_auto = options.is_auto;
    if (problem.tree && !options.model.dated && (options.is_auto || !problem.model.unrooted()) &&
        (*problem.tree)[problem.tree->root].children.size() > 2) {
        options.input.tell(
            {fmt::format("Warning: {} has more than two branches at its base, as a tree without a root has. "
                         "{} that node for "
                         "the root; if it is not, root the tree first.",
                         options.tree, options.is_auto ? "The richer models take" : "This model takes")});
    }
    if (!options.is_auto) options.input.tell({"Model: " + describe(problem.model) + "."});
    if (!options.prior_only) options.input.tell(model_advice(problem.model, job.table, problem.tree));
    return job;
}

IfUsed if_used(bool resume, bool force) {
    if (resume && force)
        throw InputError("--resume continues a job and --force replaces it; give one of them");
    return resume ? IfUsed::resume : force ? IfUsed::replace : IfUsed::refuse;
}

void complete_spec(JobSpec& spec, const Restated& given, const FolderClaim& claim) {
    JobSpec fallback = spec;
    if (claim.resumes()) {
        fallback = read_stored_job(claim.folder()).spec;
    } else if (claim.resumes_ladder()) {
        fallback = TaskCheckpoint(claim.folder().ladder(), IfUsed::resume, true).resumed()->spec;
    }
    spec.seed = given.seed.value_or(fallback.seed);
    spec.runs = given.runs.value_or(fallback.runs);
    spec.search_effort = given.search_effort.value_or(fallback.search_effort);
}

}  // namespace genetide
