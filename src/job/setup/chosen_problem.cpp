#include "job/setup/chosen_problem.hpp"

#include <random>

#include <fmt/format.h>
#include "genetide/error.hpp"
#include "inference/fit/search.hpp"
#include "job/setup/evident_model.hpp"
#include "job/setup/inputs.hpp"
#include "job/setup/sequence_trees.hpp"

namespace genetide {

namespace {

bool names_model(const ProblemOptions& options) {
    return !options.model.family_rates.empty() || !options.model.branch_rates.empty();
}

void check_combination(const ProblemOptions& options) {
    const bool has_sample = !options.tree_sample.empty();
    const bool is_free = !options.start_tree.empty() || !options.constraint.empty();
    if (options.model.dated && options.tree.empty() && !has_sample)
        throw InputError("--dated needs --tree, whose lengths are the times");
    if ((has_sample || !options.tree.empty()) && is_free) {
        throw InputError(
            fmt::format("{} the topology, so --start-tree and --constraint have no meaning with it",
                        has_sample ? "--tree-sample gives" : "--tree fixes"));
    }
    if (!has_sample && !options.burn_in.empty()) throw InputError("--burn-in is that of --tree-sample");
    if (has_sample && !options.model.wgd.empty())
        throw InputError(
            "--wgd needs one tree, on whose branches its ages lie; give --tree and no --tree-sample");
    if (options.free_below &&
        (has_sample || options.model.dated || (options.tree.empty() && options.constraint.empty())))
        throw InputError("--free-below needs --tree or --constraint, and neither --dated nor --tree-sample");
    if (options.model.dated && options.model.undated) throw InputError("give --dated or --undated, not both");
    if (options.is_auto && names_model(options))
        throw InputError("--auto chooses --family-rates and --branch-rates; give neither with it");
    if (options.is_auto && options.prior_only)
        throw InputError("--auto asks the table which model fits, and --prior-only ignores it");
}

/// How this file of trees is read.
InputOptions reading_of(const ProblemOptions& options, const std::string& file) {
    InputOptions input = options.input;
    if (file == options.constraint && file != options.start_tree)
        input.missing_genomes = MissingGenomes::leave_free;
    if (options.tree_sample.empty()) return input;
    input.keeps_annotations = false;
    input.tree_of_ages = options.tree;
    return input;
}

/// `first` are the trees of `first_file`, unless it has not been read yet.
void set_trees(const ProblemOptions& options, const std::string& first_file, std::vector<NamedTree> first,
               StoredJob& job) {
    Problem& problem = job.spec.problem;
    if (!options.tree_sample.empty()) {
        ProblemOptions of_sample = options;
        of_sample.input = reading_of(options, first_file);
        return set_tree_sample(options, sampled_trees(of_sample, job.table, std::move(first)), job);
    }
    const auto tree_in = [&](const std::string& file) {
        return only_tree(file == first_file && !first.empty()
                             ? first
                             : load_trees(reading_of(options, file), job.table, file),
                         file);
    };
    if (!options.start_tree.empty())
        job.spec.start_tree = (job.user_tree = tree_in(options.start_tree))->tree;
    if (!options.tree.empty()) job.user_tree = tree_in(options.tree);
    const NamedTree named =
        options.constraint.empty() ? job.user_tree.value_or(NamedTree()) : tree_in(options.constraint);
    if (!options.constraint.empty()) {
        problem.constraint = options.free_below ? firm_part(options, named, options.constraint) : named.tree;
    } else if (options.free_below) {
        problem.constraint = firm_part(options, *job.user_tree, options.tree);
    } else if (!options.tree.empty()) {
        problem.tree = job.user_tree->tree;
    }
    give_root(job, named, options);
    if (!options.model.dated) return;
    require_lengths(*job.user_tree, options.tree);
    if (!options.prior_only && !problem.model.spec.annotation_error)
        require_distance_between_genomes(*problem.tree, job.table, problem.model.observation, options.tree);
}

}  // namespace

StoredJob load_problem(ProblemOptions options, std::optional<Inputs> loaded) {
    check_combination(options);
    const std::optional<StoredJob>& resumed = options.resumed;
    StoredJob job;
    Problem& problem = job.spec.problem;
    const bool chooses = options.may_choose && !names_model(options) && !options.prior_only;
    const Priors usual = resumed ? resumed->spec.problem.priors
                                 : parse_priors(chooses ? "preset = 'auto'" : "preset = 'default'", "");
    problem.priors = load_priors(options.priors, &usual);
    const std::string& first_file = !options.tree_sample.empty()  ? options.tree_sample.front()
                                    : !options.tree.empty()       ? options.tree
                                    : !options.start_tree.empty() ? options.start_tree
                                                                  : options.constraint;
    Inputs inputs = loaded ? std::move(*loaded) : load_inputs(reading_of(options, first_file), first_file);
    if (options.may_choose && !names_model(options)) {
        if (resumed) {
            take_from_resumed_job(options, inputs);
        } else if (!options.prior_only) {
            take_what_is_evident(options, inputs, first_file);
        }
        job.is_auto = !names_model(options) && !options.prior_only;
    }
    inputs = suited_to(options.model.process, std::move(inputs), options.input);
    if (resumed) keep_stored_filter(inputs, options.input, resumed->spec.problem.model.observation);
    // The choice holds families out.
    job.is_auto = job.is_auto && inputs.table.family_count() > 1;
    ModelOptions& model = options.model;
    if (model.branch_rates.empty() &&
        !(model.clades.empty() && model.stems.empty() && model.rate_tree.empty()))
        model.branch_rates = resumed             ? resumed->spec.problem.model.spec.branch_rates
                             : options.maximises ? "same"
                                                 : "free";
    problem.model = make_model(model, inputs.table.genomes, inputs.observation,
                               {inputs.trees.empty() ? nullptr : &inputs.trees.front(), options.traits});
    if (!options.tree.empty() && options.takes_first_tree) inputs.trees.resize(1);
    job.table = std::move(inputs.table);
    job.set_aside = std::move(inputs.set_aside);
    set_trees(options, first_file, std::move(inputs.trees), job);
    if (options.model.dated) options.input.tell(dated_tree_warnings(*job.user_tree, first_file));
    if (!options.prior_only) options.input.tell(table_size_warnings(job.table, !options.model.dated));
    if (job.table.genome_count() >= many_genomes && !problem.tree && !problem.constraint &&
        !options.prior_only) {
        options.input.tell(
            {"Warning: with so many genomes the search takes hours, and two searches often end on different "
             "trees. Give what is known with --constraint, or a tree with --free-below."});
    }
    job.spec.prior_only = options.prior_only;
    job.max_genes = options.input.max_genes;
    job.spec.seed = std::random_device()();
    if (resumed) {
        std::tie(job.spec.seed, job.spec.runs, job.spec.search_effort, job.node_numbers) = std::tie(
            resumed->spec.seed, resumed->spec.runs, resumed->spec.search_effort, resumed->node_numbers);
        ModelSpec spec = problem.model.spec;
        const ModelSpec& stored = resumed->spec.problem.model.spec;
        spec.shares_root_factors = stored.shares_root_factors;
        if (spec.error_genomes.size() == stored.error_genomes.size())
            spec.error_genomes = stored.error_genomes;
        problem.model = Model(spec, problem.model.observation);
    }
    job.spec.seed = options.seed.value_or(job.spec.seed);
    job.spec.runs = options.runs.value_or(job.spec.runs);
    job.spec.search_effort = options.search_effort.value_or(job.spec.search_effort);
    if (problem.tree_sample && !options.model.dated && (job.is_auto || !problem.model.unrooted()) &&
        (*problem.tree)[problem.tree->root].children.size() > 2) {
        options.input.tell(
            {fmt::format("Warning: {} has more than two branches at its base, as a tree without a root has. "
                         "{} that node for the root; if it is not, give --outgroup.",
                         first_file, job.is_auto ? "The richer models take" : "This model takes")});
    }
    if (!job.is_auto) options.input.tell({"Model: " + describe(problem.model) + "."});
    if (!options.prior_only) options.input.tell(model_advice(problem.model, job.table, problem.tree));
    return job;
}

IfUsed if_used(bool resume, bool force) {
    if (resume && force)
        throw InputError("--resume continues a job and --force replaces it; give one of them");
    return resume ? IfUsed::resume : force ? IfUsed::replace : IfUsed::refuse;
}

}  // namespace genetide
