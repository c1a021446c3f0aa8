#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/problem_options.hpp"
#include "cli/progress_display.hpp"
#include "core/parallel.hpp"
#include "fit/ml_clusters.hpp"
#include "genetide/error.hpp"
#include "job/fit_files.hpp"
#include "job/output_files.hpp"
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
    bool force = false;
};

void add_fit_options(CommandLine& line, FitArguments& arguments) {
    line.add("--out", arguments.out, "The folder for the results").required().value_name("DIR");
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
             "End at about this time, such as 90, 30m or 12h, with the best fit so far")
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

void fit_candidates(const FitArguments& arguments, const std::vector<NamedTree>& trees,
                    const FitOptions& options, FitResults& results) {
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
        results.fits.push_back(arguments.clusters ? fit_clusters(job.table, problem, own)
                                                  : fit_model(job.table, problem, own));
    }
    if (count > 1) {
        results.comparisons = compare_fits(results.fits, options.seed);
        results.best = best_fit(results.fits);
        job.user_tree = trees[results.best];
        problem.tree = job.user_tree->tree;
    }
    if (arguments.replicates > 0)
        bootstrap(job.table, problem, options, arguments.replicates, results.fits[results.best]);
}

void fit_main(CommandLine& line) {
    const auto start = Clock::now();
    FitArguments arguments;
    add_fit_options(line, arguments);
    line.parse();
    if (arguments.clusters && arguments.replicates > 0)
        throw InputError("--bootstrap refits a mixture, not a clustering; leave out --cluster");
    FitOptions options;
    // The rest is for the exact likelihood and the files.
    if (arguments.max_time)
        options.deadline = later(start, 0.9 * parse_duration("--max-time", *arguments.max_time));

    FitResults results;
    results.command = line.text();
    const auto trees = load_candidates(arguments.problem, results.job);
    const auto categories = categories_of(results.job.table, arguments.by);
    const RunFolder folder(arguments.out);
    prepare_output(folder.path(), {Output::fit, Output::family_rates}, arguments.problem.input_files());
    if (!arguments.force && is_used(folder))
        throw InputError(arguments.out +
                         " is already in use; --force replaces the fit in it, or choose another --out");
    const FolderLock lock(folder);

    const JobSpec& spec = results.job.spec;
    options.start_tree = spec.start_tree;
    options.seed = spec.seed;
    options.search_effort = spec.search_effort;
    options.wants_errors = !arguments.skips_errors;
    options.progress = [](const std::string& text) { announce({text}); };
    if (line.given("--priors")) announce({"A fit uses the priors only where they fix a parameter."});
    announce({fmt::format("Fitting with seed {}.", spec.seed)});
    with_threads(arguments.problem.threads, [&] {
        fit_candidates(arguments, trees, options, results);
        write_fit(folder.path(), results, categories);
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
}

}  // namespace

Command fit_command() {
    return {"fit", "Find the most likely tree and rates, or compare the trees of a file",
            "genetide fit counts.tsv --out fitted --bootstrap 100\n"
            "genetide fit counts.tsv --tree candidates.nwk --family-rates groups:3 --out compared",
            fit_main};
}

}  // namespace genetide::cli
