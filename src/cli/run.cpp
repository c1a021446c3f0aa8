#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "cli/ancestry_options.hpp"
#include "cli/commands.hpp"
#include "cli/problem_options.hpp"
#include "cli/progress_display.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "job/whole_job.hpp"
#include "summary/wording.hpp"

namespace genetide::cli {
namespace {

struct RunOptions {
    ProblemOptions problem;
    WholeJobOptions job;
    std::string out;
    std::optional<int> runs;
    std::optional<std::string> max_time;
    bool resume = false;
    bool force = false;
};

void add_run_options(CommandLine& line, RunOptions& options) {
    line.group("The job");
    line.add("--out", options.out, "The folder for traces, checkpoint and results")
        .required()
        .value_name("DIR")
        .common("The folder for traces and results");
    line.add("--auto", options.problem.is_auto,
             "The recommended analysis: choose the variation among families and branches on held-out "
             "families, and "
             "with a free topology measure stability")
        .common("Choose the model from the table (recommended)");
    line.add("--stability", options.job.stability,
             "Give each split its share among so many resampled tables (default 0; with --auto 50)")
        .range(0, 100'000);
    line.add("--samples", options.job.controls.samples,
             "Record exactly so many per run (default: go on until converged)")
        .range(1, 1e9);
    line.add("--max-time", options.max_time,
             "End within this time, such as 90, 30m or 12h, with a checkpoint and summaries")
        .value_name("SECONDS")
        .common("End in time, such as 30m or 12h");
    line.add("--runs", options.runs, "Independent runs (default 2)").range(1, 1000);
    line.add("--resume", options.resume, "Continue the job in DIR, or start it if there is none")
        .common("Continue the job in DIR");
    line.add("--force", options.force, "Replace the job in DIR");
    line.add("--prior-only", options.problem.prior_only, "Switch the likelihood off");
    line.add("--no-ancestors", options.job.skips_ancestors,
             "Leave the ancestors to the command of that name");
    add_problem_options(line, options.problem);
    const std::string before = line.group("Tree");
    line.add("--tree-sample", options.problem.tree_sample,
             "Average over these bootstrap or posterior trees, each with its weight in the file; may be "
             "repeated")
        .value_name("FILE")
        .common("Average over bootstrap or posterior trees");
    line.add("--burn-in", options.problem.burn_in,
             "The trees to drop from the start of each such file: a number, or a share such as 25% (default "
             "0)")
        .value_name("N");
    line.group(before);
    add_ancestry_options(line, options.job.ancestry);
}

void run_main(CommandLine& line) {
    const auto start = Clock::now();
    RunOptions options;
    add_run_options(line, options);
    line.parse();
    const Console& console = line.console();
    if (options.problem.is_auto && line.given("--family-rates"))
        throw InputError("--auto chooses --family-rates and --branch-rates; give neither with it");
    options.job.root = options.problem.model.root;
    options.problem.outgroup = options.job.ancestry.outgroup;
    const IfUsed use = if_used(options.resume, options.force);
    JobControls& controls = options.job.controls;
    if (options.max_time) controls.deadline = later(start, parse_duration("--max-time", *options.max_time));

    if (options.resume) options.problem.resumed_folder = options.out;
    StoredJob job = load_problem(options.problem);
    std::vector<std::string> input_files = options.problem.input_files();
    input_files.push_back(options.job.ancestry.terms);
    const FolderClaim claim(RunFolder(options.out), use, input_files);
    Restated given{options.problem.seed, options.runs, {}};
    if (line.given("--search-effort")) given.search_effort = options.problem.search_effort;
    complete_spec(job.spec, given, claim);
    console.announce({fmt::format("{} {} with seed {}.", claim.resumes() ? "Resuming" : "Starting",
                                  counted(job.spec.runs, "run"), job.spec.seed)});

    int threads = options.problem.threads;
    RankPool* const pool = controls.pool = line.pool();
    if (pool != nullptr) {
        pool->set_threads(threads);
        threads = pool->threads();
        console.announce({pool->describe_teams(job.spec.runs)});
    }

    console.catch_interruptions();
    ProgressDisplay display(console);
    controls.command = line.text();
    controls.is_interrupted = console.was_interrupted;
    controls.progress = [&](const Progress& progress) { display.show(progress); };
    options.job.on_news = options.job.ancestry.progress = [&](const std::string& news) {
        display.clear();
        console.announce({news});
    };
    WholeJobResult result;
    with_threads(threads, [&] { result = run_whole_job(std::move(job), claim, options.job); });
    display.clear();
    if (pool != nullptr) console.announce({pool->describe_traffic()});
    console.out << summary_text(result.summary) << std::flush;
    if (result.ancestry) print_ancestry(console, *result.ancestry);
    console.announce(result.notes);
    console.out << "Report: " << claim.folder().report().string() << '\n';
    if (result.summary.status.ending == Ending::interrupted)
        throw std::runtime_error("interrupted, with a checkpoint; the same command with --resume goes on");
}

}  // namespace

Command run_command() {
    return {"run", "Sample the posterior until it has converged, then summarise it",
            "genetide run counts.tsv --auto --out results\n"
            "genetide run counts.tsv --tree species.nwk --dated --max-time 2h --resume --out results",
            run_main, true};
}

}  // namespace genetide::cli
