#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/problem_options.hpp"
#include "cli/progress_display.hpp"
#include "cli/signals.hpp"
#include "core/parallel.hpp"
#include "data/newick.hpp"
#include "fit/ml_clusters.hpp"
#include "fit/ml_progress.hpp"
#include "genetide/error.hpp"
#include "job/fit_files.hpp"
#include "job/output_files.hpp"
#include "job/task_checkpoint.hpp"
#include "setup/input_checks.hpp"

namespace genetide::cli {
namespace {

struct FitArguments {
    ProblemOptions problem;
    std::string out;
    std::optional<std::string> max_time;
    std::vector<std::string> by;
    int replicates = 0;
    bool clusters = false;
    bool skips_errors = false;
    bool resume = false;
    bool force = false;
};

void add_fit_options(CommandLine& line, FitArguments& arguments) {
    line.add("--out", arguments.out, "The folder for the results").required().value_name("DIR");
    line.add("--resume", arguments.resume, "Continue the fit in DIR, or start it if there is none");
    line.add("--force", arguments.force, "Replace the fit in DIR");
    line.add("--bootstrap", arguments.replicates,
             "Refit so many tables of resampled families, for intervals and the support of branches")
        .range(1, 1e6);
    line.add("--cluster", arguments.clusters,
             "With --family-rates groups:K, put each family in one group, as Csuros and Miklos (2006) do");
    line.add("--by", arguments.by,
             "An annotation column to tabulate rate groups against; may be repeated (default: all with few "
             "values)")
        .value_name("COLUMN");
    line.add("--no-errors", arguments.skips_errors, "Save the time of the standard errors");
    line.add("--max-time", arguments.max_time,
             "End at about this time, such as 90, 30m or 12h, with a checkpoint and the best fit so far")
        .value_name("SECONDS");
    add_problem_options(line, arguments.problem);
}

/// Leaves the first of the trees in the job, and returns them all.
std::vector<NamedTree> load_candidates(const ProblemOptions& options, StoredJob& job) {
    if (options.tree.empty()) {
        job = load_problem(options);
        return {};
    }
    Inputs inputs = load_inputs(options.input, options.tree);
    std::vector<NamedTree> trees = inputs.trees;
    for (const NamedTree& tree : trees) {
        if (!options.model.dated) continue;
        require_lengths(tree, options.tree);
        require_distance_between_genomes(tree.tree, inputs.table, inputs.observation, options.tree);
    }
    inputs.trees.resize(1);
    job = load_problem(options, std::move(inputs));
    return trees;
}

/// Takes from a resumed fit what the options leave open. Returns the progress of each candidate.
std::vector<FitProgress> begin_fit(const FitArguments& arguments, bool gives_effort,
                                   const std::vector<NamedTree>& trees, StoredJob& job,
                                   TaskCheckpoint& checkpoint) {
    if (const auto& resumed = checkpoint.resumed()) {
        job.spec.seed = arguments.problem.seed.value_or(resumed->spec.seed);
        if (!gives_effort) job.spec.search_effort = resumed->spec.search_effort;
    }
    std::string others;
    for (std::size_t i = 1; i < trees.size(); ++i) others += to_newick(trees[i].tree, job.table.genomes);
    checkpoint.begin(job, {{"--tree", others},
                           {"--cluster", arguments.clusters ? "given" : ""},
                           {"--no-errors", arguments.skips_errors ? "given" : ""}});
    std::vector<FitProgress> progress(std::max<std::size_t>(trees.size(), 1));
    checkpoint.restore(progress);
    return progress;
}

void fit_candidates(const FitArguments& arguments, const std::vector<NamedTree>& trees,
                    const FitOptions& options, std::vector<FitProgress>& progress, FitResults& results) {
    StoredJob& job = results.job;
    Problem& problem = job.spec.problem;
    const FitOptions of_fits = options.within(arguments.replicates > 0 ? 0.5 : 1);
    const int count = std::max(static_cast<int>(trees.size()), 1);
    for (int i = 0; i < count; ++i) {
        if (count > 1) {
            options.progress(fmt::format("Tree {} of {}.", i + 1, count));
            problem.tree = trees[i].tree;
        }
        const FitOptions own = of_fits.within(1.0 / (count - i));
        results.fits.push_back(arguments.clusters ? fit_clusters(job.table, problem, own, &progress.at(i))
                                                  : fit_model(job.table, problem, own, &progress.at(i)));
    }
    if (count > 1) {
        results.comparisons = compare_fits(results.fits, options.seed);
        results.best = best_fit(results.fits);
        job.user_tree = trees[results.best];
        problem.tree = job.user_tree->tree;
    }
    if (arguments.replicates > 0)
        bootstrap(job.table, problem, options, arguments.replicates, results.fits[results.best],
                  &progress[results.best]);
}

void fit_main(CommandLine& line) {
    const auto start = Clock::now();
    FitArguments arguments;
    add_fit_options(line, arguments);
    line.parse();
    if (arguments.clusters && arguments.replicates > 0)
        throw InputError("--bootstrap refits a mixture, not a clustering; leave out --cluster");
    const IfUsed use = if_used(arguments.resume, arguments.force);
    FitOptions options;
    if (arguments.max_time)
        options.deadline = later(start, parse_duration("--max-time", *arguments.max_time));

    FitResults results;
    results.command = line.text();
    const auto trees = load_candidates(arguments.problem, results.job);
    const auto categories = categories_of(results.job.table, arguments.by);
    const RunFolder folder(arguments.out);
    prepare_output(folder.path(), {Output::fit, Output::family_rates}, arguments.problem.input_files());
    TaskCheckpoint checkpoint(folder.path() / "fit.checkpoint", use, is_used(folder));
    const FolderLock lock(folder);
    auto progress = begin_fit(arguments, line.given("--search-effort"), trees, results.job, checkpoint);
    catch_interruptions();

    const JobSpec& spec = results.job.spec;
    options.start_tree = spec.start_tree;
    options.seed = spec.seed;
    options.search_effort = spec.search_effort;
    options.wants_errors = !arguments.skips_errors;
    options.progress = [](const std::string& text) { announce({text}); };
    options.is_interrupted = was_interrupted;
    options.on_change = [&] {
        if (checkpoint.is_due()) checkpoint.save(progress);
    };
    if (line.given("--priors")) announce({"A fit uses the priors only where they fix a parameter."});
    announce({fmt::format("{} with seed {}.", checkpoint.resumed() ? "Resuming" : "Fitting", spec.seed)});
    with_threads(arguments.problem.threads, [&] {
        // The rest is for the exact likelihood and the files.
        fit_candidates(arguments, trees, options.within(0.9), progress, results);
        checkpoint.save(progress);
        write_fit(folder.path(), results, categories, [&] { return options.is_overdue(); });
    });
    std::cout << fit_text(results);
    const Fit& fit = results.fits[results.best];
    for (std::size_t i = 0; i < results.fits.size(); ++i) {
        const std::string which = results.fits.size() > 1 ? fmt::format(" for tree {}", i + 1) : "";
        for (const std::string& warning : results.fits[i].warnings)
            announce({fmt::format("Warning{}: {}", which, warning)});
    }
    if (fit.replicates < arguments.replicates)
        announce({fmt::format("Warning: there was time for {} of {} replicates.", fit.replicates,
                              arguments.replicates)});
    throw_if_interrupted();
}

}  // namespace

Command fit_command() {
    return {"fit", "Find the most likely tree and rates, or compare the trees of a file",
            "genetide fit counts.tsv --out fitted --bootstrap 100\n"
            "genetide fit counts.tsv --tree candidates.nwk --family-rates groups:3 --out compared",
            fit_main};
}

}  // namespace genetide::cli
