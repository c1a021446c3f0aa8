#include <cmath>

#include "front/api/dataset.hpp"
#include "job/setup/tasks.hpp"

namespace genetide {
namespace {

FitSummary public_fit(const RunFolder& folder, const StoredJob& job) {
    const auto [found, summary] = read_fit(folder, job);
    FitSummary result{found.converged,
                      job.spec.seed,
                      found.log_likelihood,
                      found.free_parameters,
                      found.aic(),
                      found.bic(),
                      {},
                      summary.status.best_tree,
                      found.warnings,
                      found.replicates};
    for (const MlEstimate& each : found.parameters) {
        ParameterEstimate& entry = result.parameters[each.name];
        entry = {each.value, {}, each.is_fixed, each.at_boundary, {}, {}};
        if (!std::isnan(each.standard_error)) entry.standard_error = each.standard_error;
        if (!each.interval) continue;
        entry.bootstrap95_low = each.interval->front();
        entry.bootstrap95_high = each.interval->back();
    }
    return result;
}

}  // namespace

FitSummary fit(const Dataset& data, const std::filesystem::path& folder, const FitSettings& settings) {
    require_in_range("--bootstrap", settings.bootstrap, 0, 1e6);
    require_in_range("--search-effort", settings.search_effort, 0, 1e6);
    FitArguments arguments;
    arguments.problem = problem_of(data.content(), settings);
    arguments.problem.search_effort = settings.search_effort;
    arguments.out = folder.string();
    arguments.by = settings.by;
    arguments.replicates = settings.bootstrap;
    arguments.clusters = settings.cluster;
    arguments.skips_errors = !settings.errors;
    arguments.resume = settings.resume;
    arguments.force = settings.force;
    arguments.command = "genetide::fit";
    if (settings.max_seconds) arguments.deadline = later(Clock::now(), *settings.max_seconds);
    if (settings.should_stop) arguments.is_interrupted = settings.should_stop;
    if (settings.progress) {
        arguments.problem.input.tell = [&](const std::vector<std::string>& lines) {
            for (const std::string& line : lines) settings.progress(line);
        };
    }
    return public_fit(RunFolder(folder), fit_task(arguments, data.content().inputs).job);
}

FitSummary read_fit_summary(const std::filesystem::path& folder) {
    if (!std::filesystem::exists(folder / "fit.json"))
        throw InputError(folder.string() + " holds no fit: it has no fit.json");
    return public_fit(RunFolder(folder), read_fitted_job(RunFolder(folder)));
}

}  // namespace genetide
