#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "front/cli/ancestry_options.hpp"
#include "front/cli/commands.hpp"
#include "front/cli/progress_display.hpp"
#include "front/cli/shared_options.hpp"
#include "genetide/error.hpp"
#include "job/stages/whole_job.hpp"
#include "results/summary/verdict_text.hpp"

namespace genetide::cli {
namespace {

struct RunOptions {
    ProblemOptions problem;
    WholeJobOptions job;
    std::string out;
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
             "Choose the model on held-out families: the default, unless --family-rates or --branch-rates is "
             "given");
    line.add("--stability", options.job.stability,
             "Give each split its share among so many resampled tables (default 50, and 0 for a named model)")
        .range(0, 100'000);
    line.add("--samples", options.job.controls.samples,
             "Record exactly so many per run (default: go on until converged)")
        .range(1, 1e9);
    line.add("--max-time", options.max_time,
             "End within this time, such as 90, 30m or 12h, with a checkpoint and summaries")
        .value_name("SECONDS")
        .common("End in time, such as 30m or 12h");
    line.add("--runs", options.problem.runs, "Independent runs (default 2)").range(1, 1000);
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
    options.problem.may_choose = true;
    options.job.root = options.problem.model.root;
    options.problem.outgroup = options.job.ancestry.outgroup;
    options.problem.traits = options.job.ancestry.traits;
    const IfUsed use = if_used(options.resume, options.force);
    JobControls& controls = options.job.controls;
    if (options.max_time) controls.deadline = later(start, parse_duration("--max-time", *options.max_time));

    if (options.resume) options.problem.resumed = job_to_resume(RunFolder(options.out));
    StoredJob job = load_problem(options.problem);
    const std::vector<std::string> input_files = options.job.ancestry.files(options.problem.input_files());
    const FolderClaim claim(RunFolder(options.out), use, input_files);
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
    controls.on_news = options.job.ancestry.progress = [&](const std::string& news) {
        display.clear();
        console.announce({news});
    };
    Summary summary;
    with_threads(threads, [&] { summary = run_whole_job(std::move(job), claim, options.job); });
    display.clear();
    if (pool != nullptr) console.announce({pool->describe_traffic()});
    if (summary.ancestry) {
        if (summary.ancestry->root_source != RootSource::user_tree)
            console.announce({summary.ancestry->root_note});
        console.announce(summary.ancestry->notes);
    }
    console.out << verdict_text(summary) << "\nReport: " << claim.folder().report().string() << '\n';
    if (const NextStep next = next_step(summary); next == NextStep::resume) {
        console.out << "Next: " << line.text({"--force", "--resume", "--samples", "--max-time"}, {"--resume"})
                    << '\n';
    } else if (next == NextStep::choose_model) {
        const std::string beside = (claim.folder().path() / "").parent_path().string() + "_chosen";
        console.out << "Next: "
                    << line.text({"--force", "--resume", "--samples", "--family-rates", "--branch-rates",
                                  "--root", "--out"},
                                 {"--out", beside, "--resume"})
                    << '\n';
    }
    console.out.flush();
    console.throw_if_interrupted();
}

}  // namespace

Command run_command() {
    return {"run", "Choose the model, sample its posterior, and report what the table says",
            "genetide run counts.tsv --tree species.nwk --out results\n"
            "genetide run counts.tsv --max-time 2h --resume --out results",
            run_main, true};
}

}  // namespace genetide::cli
