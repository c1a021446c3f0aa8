#include "core/parallel.hpp"
#include "front/api/dataset.hpp"
#include "input/newick.hpp"
#include "job/setup/chosen_problem.hpp"
#include "job/stages/whole_job.hpp"
#include "results/summary/wording.hpp"

namespace genetide {
namespace {

RunSummary public_summary(const Summary& summary) {
    RunSummary result;
    result.converged = summary.assessment.converged;
    result.seed = summary.status.seed;
    result.samples = summary.total_samples();
    for (const Parameter& parameter : summary.parameters) {
        const Estimate& estimate = parameter.estimate;
        ParameterSummary& entry = result.parameters[parameter.name];
        entry = {estimate.mean, estimate.sd, estimate.hpd95.lower, estimate.hpd95.upper, {}, {}};
        if (parameter.robust95) {
            entry.robust95_low = parameter.robust95->lower;
            entry.robust95_high = parameter.robust95->upper;
        }
        if (!parameter.diagnostics) continue;
        entry.ess = parameter.diagnostics->ess;
        entry.rhat = parameter.diagnostics->rhat;
    }
    if (summary.best.tree.size() > 0) result.tree = to_newick(summary.best.tree, summary.status.genomes);
    result.text = summary_text(summary);
    return result;
}

WholeJobOptions job_options(const RunSettings& settings) {
    WholeJobOptions options;
    options.skips_ancestors = !settings.ancestors;
    options.stability = settings.stability;
    options.root = settings.model.root;
    options.controls.samples = settings.samples;
    options.controls.command = "genetide::sample_posterior";
    options.controls.is_interrupted = settings.should_stop;
    if (settings.max_seconds) options.controls.deadline = later(Clock::now(), *settings.max_seconds);
    if (settings.progress)
        options.controls.progress = [&](const Progress& now) { settings.progress(now.phase, now.samples); };
    return options;
}

}  // namespace

RunSummary sample_posterior(const Dataset& data, const std::filesystem::path& folder,
                            const RunSettings& settings) {
    require_in_range("--runs", settings.runs, 1, 1000);
    require_in_range("--samples", settings.samples, 1, 1e9);
    require_in_range("--stability", settings.stability, 0, 100'000);
    require_in_range("--free-below", settings.free_below, 0, 100);
    if (!settings.tree_sample.empty() && !data.content().tree_file.empty())
        throw InputError("--tree-sample needs a dataset without a tree");
    ProblemOptions problem = problem_of(data.content(), settings);
    problem.may_choose = true;
    problem.is_auto = settings.choose_model;
    problem.runs = settings.runs;
    problem.prior_only = settings.prior_only;
    problem.tree_sample.assign(settings.tree_sample.begin(), settings.tree_sample.end());
    problem.burn_in = settings.burn_in;
    problem.constraint = settings.constraint;
    problem.free_below = settings.free_below;
    const WholeJobOptions options = job_options(settings);
    if (settings.resume) problem.resumed = job_to_resume(RunFolder(folder));
    StoredJob job = load_problem(problem, data.content().inputs);
    const FolderClaim claim(RunFolder(folder), if_used(settings.resume, settings.force),
                            problem.input_files());
    Summary summary;
    with_threads(settings.threads, [&] { summary = run_whole_job(std::move(job), claim, options); });
    return public_summary(summary);
}

RunSummary read_run_summary(const std::filesystem::path& folder) {
    return public_summary(compute_summary(RunFolder(folder)));
}

}  // namespace genetide
