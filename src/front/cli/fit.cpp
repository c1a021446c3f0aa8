#include <fmt/format.h>

#include "front/cli/commands.hpp"
#include "front/cli/progress_display.hpp"
#include "front/cli/shared_options.hpp"
#include "job/setup/tasks.hpp"

namespace genetide::cli {
namespace {

void fit_main(CommandLine& line) {
    const auto start = Clock::now();
    FitArguments arguments;
    std::optional<std::string> max_time;
    line.add("--out", arguments.out, "The folder for the results")
        .required()
        .value_name("DIR")
        .common("The folder for the results");
    line.add("--auto", arguments.problem.is_auto,
             "Choose the model on held-out families: the default, unless --family-rates or --branch-rates is "
             "given");
    line.add("--resume", arguments.resume, "Continue the fit in DIR, or start it if there is none");
    line.add("--force", arguments.force, "Replace the fit in DIR");
    line.add("--bootstrap", arguments.replicates,
             "Refit so many tables of resampled families, for intervals and the support of branches")
        .range(1, 1e6)
        .common("Intervals and supports from resampled tables");
    line.add("--cluster", arguments.clusters,
             "With --family-rates groups:K, put each family in one group, as Csuros and Miklos (2006) do");
    line.add("--by", arguments.by,
             "An annotation column to tabulate rate groups against; may be repeated (default: all with few "
             "values)")
        .value_name("COLUMN");
    line.add("--no-errors", arguments.skips_errors, "Save the time of the standard errors");
    line.add("--max-time", max_time,
             "End at about this time, such as 90, 30m or 12h, with a checkpoint and the best fit so far")
        .value_name("SECONDS");
    add_problem_options(line, arguments.problem);
    line.parse();

    if (max_time) arguments.deadline = later(start, parse_duration("--max-time", *max_time));
    arguments.command = line.text();
    const Console& console = line.console();
    arguments.on_start = console.catch_interruptions;
    arguments.is_interrupted = console.was_interrupted;
    if (line.given("--priors")) console.announce({"A fit uses the priors only where they fix a parameter."});
    const FitResults results = fit_task(arguments);
    console.out << fit_text(results);
    const Fit& fit = results.fits[results.best];
    for (std::size_t i = 0; i < results.fits.size(); ++i) {
        const std::string which = results.fits.size() > 1 ? fmt::format(" for tree {}", i + 1) : "";
        for (const std::string& warning : results.fits[i].warnings)
            console.announce({fmt::format("Warning{}: {}", which, warning)});
    }
    if (fit.replicates < arguments.replicates)
        console.announce({fmt::format("Warning: there was time for {} of {} replicates.", fit.replicates,
                                      arguments.replicates)});
    console.throw_if_interrupted();
}

}  // namespace

Command fit_command() {
    return {"fit", "Find the most likely tree and rates, or compare the trees of a file",
            "genetide fit counts.tsv --out fitted --bootstrap 100\n"
            "genetide fit counts.tsv --tree candidates.nwk --family-rates groups:3 --out compared",
            fit_main};
}

}  // namespace genetide::cli
