#include "job/stages/whole_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "input/newick.hpp"
#include "job/stages/ancestors_of_run.hpp"
#include "job/stages/ladder.hpp"
#include "results/report/report.hpp"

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

    Summary run() {
        check();
        if (!job_.is_auto || choose_model()) sample();
        if (options_.controls.pool != nullptr) options_.controls.pool->dismiss();
        claim_.require_replaceable(job_.spec.runs);  // Days may have passed.
        return write_results();
    }

private:
    [[nodiscard]] bool has_deadline() const { return deadline_ != Clock::time_point::max(); }
    [[nodiscard]] double seconds_left() const { return std::max(-seconds_since(deadline_), 0.0); }
    [[nodiscard]] bool wants_ancestors() const { return !options_.skips_ancestors && !job_.spec.prior_only; }
    [[nodiscard]] bool is_interrupted() const {
        return options_.controls.is_interrupted && options_.controls.is_interrupted();
    }
    [[nodiscard]] Parameters parameters() const { return {job_.spec.problem, job_.table.genome_count(), 0}; }
    void tell(const std::string& news) const { options_.controls.on_news(news); }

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
        if ((claim_.resumes() || claim_.resumes_ladder()) && job_.is_auto != claim_.resumes_ladder()) {
            throw InputError(
                fmt::format("the job in {} was begun {}. Resume it without --auto, --family-rates and "
                            "--branch-rates, or start again with --force",
                            folder_.path().string(),
                            job_.is_auto ? "with a model of its own" : "with the choice of a model"));
        }
        claim_.require_replaceable(job_.spec.runs);
    }

    /// For a job that has no runs yet.
    void write_status_of_choice(Ending ending) {
        if (claim_.resumes()) return;
        JobStatus status = first_status(job_, parameters(), options_.controls.command);
        status.model = "not chosen yet";
        status.ending = ending;
        status.elapsed_seconds = ladder_->seconds();
        status.best_tree = to_newick(ladder_->tree(), status.genomes);
        write_status(folder_.status(), status);
    }

    /// False if it was stopped.
    bool choose_model() {
        claim_.require_replaceable_ladder();
        checkpoint_.emplace(folder_.ladder(), claim_.resumes_ladder() ? IfUsed::resume : IfUsed::replace,
                            false);
        checkpoint_->begin(job_, {{"--root", options_.root}});
        Ladder& ladder =
            ladder_.emplace(job_, *checkpoint_, LadderOptions{options_.root, options_.ancestry.outgroup},
                            options_.controls.pool);
        if (!claim_.resumes_ladder()) claim_.clear();
        for (const std::string& note : ladder.notes()) tell(note);
        JobControls controls = options_.controls;
        controls.deadline = deadline_for(1, 0);
        Ending ending = ladder.look(controls);
        if (ending == Ending::running && !ladder.has_chosen()) {
            write_status_of_choice(ending);
            const auto start = Clock::now();
            write_results();
            first_report_seconds_ = seconds_since(start);
            tell("A preliminary report is in " + folder_.report().string() + ".");
        }
        if (ending == Ending::running) ending = ladder.compare(controls);
        if (ending == Ending::running) ending = ladder.find_modes(controls);
        if (ending != Ending::running) {
            write_status_of_choice(ending);
            return false;
        }
        job_.spec.problem.model = ladder.chosen_model();
        tell("Chosen on held-out families: " + describe(job_.spec.problem.model) + ".");
        return true;
    }

    void sample() {
        const double reserve = wants_ancestors() ? ancestry_seconds(job_.spec.problem.model, job_.table) +
                                                       3 * first_report_seconds_
                                                 : 0;
        const bool is_free = !parameters().topologies().are_one();
        const int by_default = job_.is_auto && is_free ? usual_replicates : 0;
        JobControls controls = options_.controls;
        controls.deadline = deadline_for(options_.stability.value_or(by_default) > 0 ? 0.65
                                         : job_.spec.problem.tree_sample             ? 0.85
                                                                                     : 0.96,
                                         reserve);
        const Clock::time_point last_deadline = deadline_for(1, reserve);
        Job job(job_, claim_, controls, ladder_ ? &*ladder_ : nullptr);
        const int replicates =
            options_.stability.value_or(job.wanted_replicates() > 0 ? job.wanted_replicates() : by_default);
        if (job.is_finished() && job.is_probed() && job.has_replicates(replicates)) return;
        job.run();
        if (controls.pool != nullptr) controls.pool->release();
        // Every job should have its robust intervals, so they may take some of the results' time.
        const auto probe_deadline = last_deadline + (deadline_ - last_deadline) / 3;
        const auto is_late = [&] { return is_interrupted() || Clock::now() > probe_deadline; };
        job.probe_families(is_late);
        job.test_given_branches(is_late);
        // Unless it was asked for, stability takes no longer than all before it, or than a minute.
        job.measure_stability(
            replicates, options_.stability
                            ? last_deadline
                            : std::min(last_deadline, later(Clock::now(), std::max(job.seconds(), 60.0))));
    }

    Summary write_results() {
        Summary summary = compute_summary(folder_);
        const bool has_states = summary.has_posterior() || !stored_modes(folder_, job_).empty();
        std::string failure;
        if (wants_ancestors() && has_states && !is_interrupted() &&
            !are_ancestors_current(folder_, job_, summary, options_.ancestry)) {
            AncestryOptions options = options_.ancestry;
            if (has_deadline()) options.seconds = 0.8 * -seconds_since(deadline_);
            options.stop = [&] {
                return is_interrupted() || (has_deadline() && seconds_since(deadline_) > 2);
            };
            try {
                add_ancestry(ancestors_of_run(folder_, job_, summary, options, folder_.path()), summary);
            } catch (const Cancelled&) {
                tell("The ancestors were cut short.");
            } catch (const std::exception& error) {
                failure = error.what();
            }
        }
        write_summary(folder_, summary);
        write_report(folder_, summary, {&job_.table, job_.set_aside});
        if (!failure.empty())
            throw std::runtime_error("the summaries and the report are written, but the ancestors failed: " +
                                     failure);
        summary.lacks_ancestors =
            wants_ancestors() && summary.has_posterior() &&
            (!summary.ancestry || summary.ancestry->is_preliminary || summary.ancestry->was_rushed);
        return summary;
    }

    StoredJob job_;
    const FolderClaim& claim_;
    const RunFolder& folder_;
    WholeJobOptions options_;
    Clock::time_point deadline_;
    std::optional<TaskCheckpoint> checkpoint_;  ///< Of the ladder.
    std::optional<Ladder> ladder_;
    double first_report_seconds_ = 0;
};

}  // namespace

Summary run_whole_job(StoredJob job, const FolderClaim& claim, WholeJobOptions options) {
    return WholeJob(std::move(job), claim, std::move(options)).run();
}

}  // namespace genetide
