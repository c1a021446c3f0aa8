#include "job/evidence/evidence.hpp"

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "front/cli/commands.hpp"
#include "front/cli/progress_display.hpp"
#include "front/cli/shared_options.hpp"
#include "genetide/error.hpp"
#include "job/store/checkpoint.hpp"
#include "job/store/output_files.hpp"

namespace genetide::cli {
namespace {

struct EvidenceOptions {
    ProblemOptions problem;
    JobControls controls;
    std::vector<std::string> results;
    std::string out;
    std::optional<std::string> max_time;
    bool resume = false;
    bool force = false;
};

void estimate_into_folder(const Console& console, EvidenceOptions options) {
    if (!options.results.empty())
        throw InputError(
            "--out is for one table; results are compared without it, as `genetide evidence DIR DIR`");
    prepare_output(options.out, {Output::evidence}, options.problem.input_files());
    TaskCheckpoint checkpoint(std::filesystem::path(options.out) / "evidence.checkpoint",
                              if_used(options.resume, options.force),
                              std::filesystem::exists(evidence_file(options.out)));
    options.problem.resumed = checkpoint.resumed();
    const StoredJob job = load_problem(options.problem);
    checkpoint.begin(job);
    std::error_code error;
    std::filesystem::create_directories(options.out, error);
    if (error) throw input_error("--out {}: {}", options.out, error.message());
    console.announce({fmt::format("{} {} with seed {}.", checkpoint.resumed() ? "Resuming" : "Starting",
                                  counted(job.spec.runs, "run"), job.spec.seed)});

    ProgressDisplay display(console);
    JobControls controls = options.controls;
    controls.progress = [&](const Progress& progress) { display.show(progress); };
    console.catch_interruptions();
    controls.is_interrupted = console.was_interrupted;
    Evidence evidence;
    with_threads(options.problem.threads,
                 [&] { evidence = estimate_evidence(job.table, job.spec, controls, &checkpoint); });
    display.clear();
    write_evidence(options.out, job, evidence, controls.command);
    if (const auto& estimate = evidence.estimate) {
        console.out << fmt::format("The log evidence is {:.3f}, with a standard error of {:.3f}.\n",
                                   estimate->log_normaliser, estimate->standard_error);
    }
    for (const std::string& warning : evidence.warnings) console.announce({"Warning: " + warning});
    console.throw_if_interrupted();
}

void evidence_main(CommandLine& line) {
    const auto start = Clock::now();
    EvidenceOptions options;
    line.add("--out", options.out, "The folder for evidence.json. Without it, results are compared")
        .value_name("DIR")
        .common("The folder for the result; without it, compare");
    line.add("--samples", options.controls.samples, "Per run (default 200 to 500, by the table's size)")
        .range(fewest_evidence_samples, 1e6);
    line.add("--max-time", options.max_time,
             "End within this time, such as 90, 30m or 12h, with a checkpoint")
        .value_name("SECONDS");
    line.add("--runs", options.problem.runs, "Independent runs (default 2)").range(1, 1000);
    line.add("--resume", options.resume, "Continue the estimate in DIR, or start it if there is none");
    line.add("--force", options.force, "Replace the result in DIR");
    add_problem_options(line, options.problem);
    line.add("DIR", options.results, "Further results to compare, with the first in the place of COUNTS");
    line.parse();
    options.controls.command = line.text();
    if (options.max_time)
        options.controls.deadline = later(start, parse_duration("--max-time", *options.max_time));
    if (line.given("--out")) return estimate_into_folder(line.console(), options);
    if (options.results.empty())
        throw InputError("give --out DIR for the evidence of a table, or two results or more to compare");
    options.results.insert(options.results.begin(), options.problem.input.counts);
    const EvidenceComparison comparison = compare_evidence(options.results);
    line.console().out << comparison.table << std::flush;
    line.console().announce(comparison.notes);
}

}  // namespace

Command evidence_command() {
    return {"evidence", "Estimate a model's marginal likelihood, or compare models by it",
            "genetide evidence counts.tsv --family-rates same --out same\n"
            "genetide evidence counts.tsv --family-rates gamma:4 --out gamma\n"
            "genetide evidence same gamma",
            evidence_main};
}

}  // namespace genetide::cli
