#include "job/setup/tasks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/parallel.hpp"
#include "inference/fit/ml_fit.hpp"
#include "input/newick.hpp"
#include "job/setup/inputs.hpp"
#include "job/setup/sequence_trees.hpp"
#include "job/stages/ladder.hpp"
#include "job/store/checkpoint.hpp"
#include "job/store/output_files.hpp"

namespace genetide {
namespace {

/// Leaves the first of the trees in the job, and returns them all.
std::vector<NamedTree> load_candidates(ProblemOptions options, std::optional<Inputs> loaded, StoredJob& job) {
    std::vector<NamedTree> trees;
    options.may_choose = options.maximises = true;
    options.takes_first_tree = !options.tree.empty() && !options.free_below;
    if (options.takes_first_tree) {
        if (!loaded) loaded = load_inputs(options.input, options.tree);
        trees = loaded->trees;
    }
    job = load_problem(options, std::move(loaded));
    const Model& model = job.spec.problem.model;
    for (std::size_t i = 1; i < trees.size() && model.dated; ++i) {
        require_lengths(trees[i], options.tree);
        if (!model.spec.annotation_error)
            require_distance_between_genomes(trees[i].tree, job.table, model.observation, options.tree);
    }
    return trees;
}

/// Returns the progress of each candidate.
std::vector<FitProgress> begin_fit(const FitArguments& arguments, const std::vector<NamedTree>& trees,
                                   const StoredJob& job, TaskCheckpoint& checkpoint) {
    std::string others;
    for (std::size_t i = 1; i < trees.size(); ++i) others += to_newick(trees[i].tree, job.table.genomes);
    checkpoint.begin(job, {{"--tree", others},
                           {"--root", job.is_auto ? arguments.problem.model.root : ""},
                           {"--cluster", arguments.clusters ? "given" : ""},
                           {"--no-errors", arguments.skips_errors ? "given" : ""}});
    std::vector<FitProgress> progress(std::max<std::size_t>(trees.size(), 1));
    checkpoint.restore(progress);
    return progress;
}

/// On the first of the candidate trees, in at most half of the time. False if it was cut short.
bool choose_model(const FitArguments& arguments, TaskCheckpoint& checkpoint, StoredJob& job) {
    JobControls controls;
    if (arguments.deadline) controls.deadline = later(Clock::now(), -seconds_since(*arguments.deadline) / 2);
    controls.is_interrupted = arguments.is_interrupted;
    Ladder ladder(job, checkpoint, {arguments.problem.model.root, {}, "ladder"});
    arguments.problem.input.tell(ladder.notes());
    if (job.spec.problem.tree || ladder.look(controls) == Ending::running) ladder.compare(controls);
    if (!ladder.has_chosen()) return false;
    job.spec.problem.model = ladder.chosen_model();
    arguments.problem.input.tell({"Chosen on held-out families: " + describe(job.spec.problem.model) + "."});
    return true;
}

void fit_candidates(const FitArguments& arguments, const std::vector<NamedTree>& trees,
                    const FitOptions& options, std::vector<FitProgress>& progress, FitResults& results) {
    StoredJob& job = results.job;
    Problem& problem = job.spec.problem;
    const FitOptions of_fits = options.within(arguments.replicates > 0 ? 0.5 : 1);
    const int count = std::max(static_cast<int>(trees.size()), 1);
    std::vector<Tree> rooted;
    for (int i = 0; i < count; ++i) {
        if (count > 1) {
            options.progress(fmt::format("Tree {} of {}.", i + 1, count));
            problem.tree = rooted.emplace_back(with_root_for(job, trees[i], arguments.problem));
        }
        const FitOptions own = of_fits.within(1.0 / (count - i));
        results.fits.push_back(arguments.clusters ? fit_clusters(job.table, problem, own, &progress.at(i))
                                                  : fit_model(job.table, problem, own, &progress.at(i)));
    }
    if (count > 1) {
        results.comparisons = compare_fits(results.fits, options.seed);
        results.best = best_fit(results.fits);
        job.user_tree = trees[results.best];
        problem.tree = rooted[results.best];
    }
    if (arguments.replicates > 0)
        bootstrap(job.table, problem, options, arguments.replicates, results.fits[results.best],
                  &progress[results.best]);
}

}  // namespace

FitResults fit_task(const FitArguments& arguments, std::optional<Inputs> loaded) {
    if (arguments.clusters && arguments.replicates > 0)
        throw InputError("--bootstrap refits a mixture, not a clustering; leave out --cluster");
    const IfUsed use = if_used(arguments.resume, arguments.force);
    FitOptions options;
    options.deadline = arguments.deadline;

    FitResults results;
    results.command = arguments.command;
    const RunFolder folder(arguments.out);
    prepare_output(folder.path(), {Output::fit, Output::family_rates}, arguments.problem.input_files());
    prepare_output(inputs_of_fit(folder).path(), {Output::stored_job}, arguments.problem.input_files());
    TaskCheckpoint checkpoint(folder.path() / "fit.checkpoint", use, is_used(folder));
    ProblemOptions problem = arguments.problem;
    problem.resumed = checkpoint.resumed();
    const auto trees = load_candidates(std::move(problem), std::move(loaded), results.job);
    const auto categories = categories_of(results.job.table, arguments.by);
    const OpenFile lock = lock_folder(folder);
    auto progress = begin_fit(arguments, trees, results.job, checkpoint);
    arguments.on_start();

    const JobSpec& spec = results.job.spec;
    options.start_tree = spec.start_tree;
    options.seed = spec.seed;
    options.search_effort = spec.search_effort;
    options.wants_errors = !arguments.skips_errors;
    options.progress = [&](const std::string& text) { arguments.problem.input.tell({text}); };
    options.is_interrupted = arguments.is_interrupted;
    // A fit under a model that is not the job's final one must not be taken up again.
    bool has_model = true;
    options.on_change = [&] {
        if (has_model && checkpoint.is_due()) checkpoint.save(progress);
    };
    arguments.problem.input.tell(
        {fmt::format("{} with seed {}.", checkpoint.resumed() ? "Resuming" : "Fitting", spec.seed)});
    with_threads(arguments.problem.threads, [&] {
        has_model = !results.job.is_auto || choose_model(arguments, checkpoint, results.job);
        // The rest is for the exact likelihood and the files.
        fit_candidates(arguments, trees, options.within(0.9), progress, results);
        if (has_model) {
            checkpoint.save(progress);
        } else {
            results.fits[results.best].converged = false;
            results.fits[results.best].warnings.emplace_back(
                "There was no time to choose the model, so this is the fit of four gamma classes. --resume "
                "goes on with the choice.");
        }
        write_fit(folder.path(), results, categories, [&] { return options.is_overdue(); });
    });
    return results;
}

}  // namespace genetide
