#include "job/whole_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "data/newick.hpp"
#include "job/ancestors_of_run.hpp"
#include "job/ladder.hpp"
#include "report/report.hpp"

namespace genetide {
namespace {

constexpr int usual_replicates = 50;

class WholeJob {
public:
    WholeJob(StoredJob job, const FolderClaim& claim, WholeJobOptions options)
        : job_(std::move(job)),
          claim_(claim),
          folder_(claim.folder()),
          options_(std::move(options)),
          deadline_(options_.controls.deadline) {
        options_.ancestry.seed = job_.spec.seed;
    }

    WholeJobResult run() {
        check();
        const bool is_complete = (!job_.is_auto || choose_model()) && sample();
        if (options_.controls.pool != nullptr) options_.controls.pool->dismiss();
        claim_.require_replaceable(job_.spec.runs);  // Days may have passed.
        if (is_complete) return {compute_summary(folder_), {}, {}};
        return write_results(false);
    }

private:
    [[nodiscard]] bool has_deadline() const { return deadline_ != Clock::time_point::max(); }
    [[nodiscard]] double seconds_left() const { return std::max(-seconds_since(deadline_), 0.0); }
    [[nodiscard]] bool wants_ancestors() const { return !options_.skips_ancestors && !job_.spec.prior_only; }
    [[nodiscard]] bool is_interrupted() const {
        return options_.controls.is_interrupted && options_.controls.is_interrupted();
    }
    [[nodiscard]] Parameters parameters() const { return {job_.spec.problem, job_.table.genome_count(), 0}; }
    void tell(const std::string& news) const {
        if (options_.on_news) options_.on_news(news);
    }

    /// The deadline for a stage that may take this share of what the results leave of the time.
    [[nodiscard]] Clock::time_point deadline_for(double share, double reserve) const {
        if (!has_deadline()) return deadline_;
        const double allowed = seconds_left();
        return later(Clock::now(),
                     share * (allowed - std::min(0.25 * allowed, 1 + 0.02 * allowed + reserve)));
    }

    void check() const {
        check_ancestry_options(options_.ancestry, job_);
        if (options_.stability.value_or(0) > 0 &&
            (job_.spec.prior_only || parameters().topologies().are_one())) {
            throw InputError(
                job_.spec.prior_only
                    ? "--stability resamples the table, which --prior-only ignores"
                    : "--stability is of inferred splits, and the topology is given; give --start-tree in "
                      "place of --tree or --tree-sample. Rates get robust95 without it");
        }
        if (!job_.is_auto && claim_.resumes_ladder()) {
            throw InputError(
                fmt::format("the job in {} was begun with --auto. Repeat that, or start again with --force",
                            folder_.path().string()));
        }
        claim_.require_replaceable(job_.spec.runs);
    }

    /// False if it was stopped. The folder then has a status that says so.
    bool choose_model() {
        JobControls controls = options_.controls;
        controls.deadline = deadline_for(1, 0);
        Ladder ladder(job_, claim_, {options_.root, options_.ancestry.outgroup}, controls);
        for (const std::string& note : ladder.notes()) tell(note);
        const Ending ending = ladder.climb(controls);
        if (ending != Ending::running) {
            JobStatus status = first_status(job_, parameters(), controls.command);
            status.model = "not chosen yet";
            status.ending = ending;
            status.elapsed_seconds = ladder.seconds();
            status.best_tree = to_newick(ladder.tree(), status.genomes);
            if (!claim_.resumes()) write_status(folder_.status(), status);
            return false;
        }
        rungs_ = ladder.rungs();
        job_.spec.problem.model = ladder.chosen_model();
        tell("Chosen on held-out families: " + describe(job_.spec.problem.model) + ".");
        return true;
    }

    /// Whether the job was complete already, and is left as it was.
    bool sample() {
        const double reserve = wants_ancestors() ? ancestry_seconds(job_.spec.problem.model, job_.table) : 0;
        const bool is_free = !parameters().topologies().are_one();
        const int by_default = job_.is_auto && is_free ? usual_replicates : 0;
        JobControls controls = options_.controls;
        controls.deadline = deadline_for(options_.stability.value_or(by_default) > 0 ? 0.65
                                         : job_.spec.problem.tree_sample             ? 0.85
                                                                                     : 0.96,
                                         reserve);
        const Clock::time_point last_deadline = deadline_for(1, reserve);
        Job job(job_, claim_, controls, rungs_);
        const int replicates =
            options_.stability.value_or(job.wanted_replicates() > 0 ? job.wanted_replicates() : by_default);
        if (job.is_finished() && job.has_replicates(replicates) && options_.ancestry.terms.empty() &&
            std::filesystem::exists(folder_.report()))
            return true;
        job.run([this] {
            if (!job_.is_auto) return;
            write_results(true);
            tell("A preliminary report, from that model's mode, is in " + folder_.report().string() + ".");
        });
        if (controls.pool != nullptr) controls.pool->release();
        // Every job should have its robust intervals, so they may take some of the results' time.
        const auto probe_deadline = last_deadline + (deadline_ - last_deadline) / 3;
        const auto is_late = [&] { return is_interrupted() || Clock::now() > probe_deadline; };
        job.probe_families(is_late);
        job.test_given_branches(is_late);
        job.measure_stability(replicates, last_deadline);
        return false;
    }

    WholeJobResult write_results(bool is_preliminary) {
        WholeJobResult result{summarize(folder_), {}, {}};
        Summary& summary = result.summary;
        const bool can_reconstruct =
            is_preliminary || (summary.has_posterior() && summary.status.ending != Ending::interrupted);
        if (wants_ancestors() && can_reconstruct) {
            reconstruct(is_preliminary ? 0.25 : 0.8, result);
        } else if (wants_ancestors() && summary.checks.empty()) {
            result.notes.emplace_back(
                "The ancestors are reconstructed when the job has samples and ends by itself, or by "
                "`genetide "
                "ancestors`.");
        }
        write_report(folder_, summary);
        return result;
    }

    void reconstruct(double share_of_time, WholeJobResult& result) {
        AncestryOptions options = options_.ancestry;
        if (has_deadline()) options.seconds = share_of_time * -seconds_since(deadline_);
        options.stop = [&] { return is_interrupted() || (has_deadline() && seconds_since(deadline_) > 2); };
        try {
            result.ancestry = ancestors_of_run(folder_, job_, result.summary, options, folder_.path());
            add_ancestry(*result.ancestry, result.summary);
            write_summary(folder_, result.summary);
        } catch (const Cancelled&) {
            result.notes.emplace_back(
                "The ancestors were cut short; `genetide ancestors` on this folder does them.");
        } catch (const std::exception& error) {
            write_report(folder_, result.summary);
            throw std::runtime_error(
                std::string("the summaries and the report are written, but the ancestors failed: ") +
                error.what());
        }
    }

    StoredJob job_;
    const FolderClaim& claim_;
    const RunFolder& folder_;
    WholeJobOptions options_;
    Clock::time_point deadline_;
    std::vector<Rung> rungs_;
};

}  // namespace

WholeJobResult run_whole_job(StoredJob job, const FolderClaim& claim, WholeJobOptions options) {
    return WholeJob(std::move(job), claim, std::move(options)).run();
}

}  // namespace genetide
