#include "job/whole_job.hpp"

#include <algorithm>
#include <stdexcept>

#include "job/ancestors_of_run.hpp"
#include "report/report.hpp"

namespace genetide {

WholeJobResult run_whole_job(const StoredJob& job, const FolderClaim& claim, WholeJobOptions options) {
    const RunFolder& folder = claim.folder();
    check_ancestry_options(options.ancestry, job);
    options.ancestry.seed = job.spec.seed;
    const bool wants_ancestors = !options.skips_ancestors && !job.spec.prior_only;
    const Clock::time_point deadline = options.controls.deadline;
    const bool has_deadline = deadline != Clock::time_point::max();
    const double ancestors_need = wants_ancestors ? ancestry_seconds(job.spec.problem.model, job.table) : 0;
    if (has_deadline) {
        const double allowed = std::max(-seconds_since(deadline), 0.0);
        options.controls.deadline =
            later(deadline, -std::min(0.25 * allowed, 1 + 0.02 * allowed + ancestors_need));
    }
    claim.require_replaceable(job.spec.runs);
    bool is_complete = false;
    {
        Job sampling(job, claim, options.controls);
        is_complete = sampling.is_finished() && std::filesystem::exists(folder.report());
        if (!is_complete) sampling.run();
    }
    if (options.controls.pool != nullptr) options.controls.pool->dismiss();
    claim.require_replaceable(job.spec.runs);  // Days may have passed.
    WholeJobResult result{is_complete ? compute_summary(folder) : summarize(folder), {}, {}};
    if (options.on_summary) options.on_summary(result.summary);
    if (is_complete) return result;
    if (wants_ancestors && result.summary.has_posterior() &&
        result.summary.status.ending != Ending::interrupted) {
        // The rest is for the report.
        if (has_deadline) options.ancestry.seconds = -0.8 * seconds_since(deadline);
        options.ancestry.stop = [&] {
            const auto& is_interrupted = options.controls.is_interrupted;
            return (is_interrupted && is_interrupted()) || (has_deadline && seconds_since(deadline) > 2);
        };
        try {
            result.ancestry = ancestors_of_run(folder, job, result.summary, options.ancestry, folder.path());
        } catch (const Cancelled&) {
            result.notes.emplace_back(
                "The ancestors were cut short; `genetide ancestors` on this folder does them.");
        } catch (const std::exception& error) {
            write_report(folder, result.summary);
            throw std::runtime_error(
                std::string("the summaries and the report are written, but the ancestors failed: ") +
                error.what());
        }
    } else if (wants_ancestors) {
        result.notes.emplace_back(
            "The ancestors are reconstructed when the job has samples and ends by itself, or by `genetide "
            "ancestors`.");
    }
    write_report(folder, result.summary);
    return result;
}

}  // namespace genetide
