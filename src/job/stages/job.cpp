#include "job/stages/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "inference/ensemble/memory.hpp"
#include "inference/fit/branch_tests.hpp"
#include "inference/trace/trace_writer.hpp"
#include "job/stages/influence.hpp"
#include "job/stages/refit_work.hpp"
#include "job/store/checkpoint.hpp"
#include "results/summary/summary.hpp"

namespace genetide {
namespace {

/// Left to itself, a job gives up after so many further samples per run, while Tracer still opens its logs.
constexpr int samples_without_limit = 50000;
/// And after so many if it would need several times as many again.
constexpr int samples_without_progress = 4000;
/// A run may draw so many samples beyond a check, which keeps every thread busy while the slowest gets there.
constexpr int samples_ahead = 10;

std::vector<BranchValues> branch_values_of(const Model& model, const State& state) {
    std::vector<BranchValues> all;
    for (int i = 0; i < state.per_branch(); ++i) {
        if (!model.table.per_branch[i].can_vary()) continue;
        all.push_back({model.table.per_branch[i].name, {}});
        for (int node = 0; node < state.tree.size(); ++node)
            all.back().values.push_back(state.branch(node)[i]);
    }
    return all;
}

LatentValues latent_values_of(const Model& model, const State& state) {
    LatentValues all;
    for (std::size_t i = 0; i < state.globals.size(); ++i) {
        if (!model.table.globals[i].is_logged) all[model.table.globals[i].name] = state.globals[i];
    }
    return all;
}

}  // namespace

Job::Job(const StoredJob& job, const FolderClaim& claim, JobControls controls, const Ladder* ladder)
    : job_(job),
      claim_(claim),
      controls_(std::move(controls)),
      stop_(controls_.deadline, controls_.is_interrupted),
      ensemble_(controls_.pool != nullptr
                    ? controls_.pool->enlist(job, stop_)
                    : Ensemble(job.table, job.spec, [this] { return stop_.should_abort(); })),
      status_(first_status(job, ensemble_.parameters(), controls_.command)),
      monitor_(ensemble_.columns().names(), job.spec.runs, status_.rooted, !status_.infers_topology()) {
    if (ladder != nullptr) status_.robustness.ladder = ladder->candidates();
    const RankPool* pool = controls_.pool;
    check_memory(ensemble_.parameters(), ensemble_.rows(), job.spec.runs,
                 pool != nullptr ? pool->memory() : available_memory(), pool != nullptr ? pool->size() : 1);
    if (claim.resumes()) {
        resume();
        relabel_stored_job(claim.folder(), job);
    } else {
        if (ladder != nullptr) {
            ensemble_.start_near(ladder->chosen_mode());
        } else {
            claim.clear();
        }
        write_stored_job(claim.folder(), job);
        record_.fingerprint = fingerprint(job);
        record_.next_check = ensemble_.in_whole_passes(20);
        record_.restarts_left = ensemble_.shares_one_peak() ? 3 : 0;
        save();
    }
    samples_at_start_ = record_.samples;
    most_samples_ = controls_.samples.value_or(record_.samples + samples_without_limit);
}

void Job::resume() {
    const RunFolder& folder = claim_.folder();
    const auto changes = differences(read_stored_job(folder), job_);
    if (!changes.empty()) {
        throw InputError(
            fmt::format("the job in {} cannot be resumed with changes: {}. Repeat its options, which "
                        "job.json lists, or start again with --force",
                        folder.path().string(), join(changes, "; ")));
    }
    try {
        const std::string bytes = read_file(folder.checkpoint());
        const auto [format, body] = open_checkpoint(bytes);
        Checkpoint checkpoint =
            format == 1 ? upgrade_checkpoint(body, job_, ensemble_) : decode_checkpoint_body(body);
        if (checkpoint.record.fingerprint != fingerprint(job_)) throw InputError("it belongs to another job");
        if (checkpoint.ensemble.runs.size() != job_.spec.runs) throw InputError("its content is damaged");
        record_ = std::move(checkpoint.record);
        ensemble_.restore(std::move(checkpoint.ensemble));
    } catch (const InputError& error) {
        throw InputError(fmt::format(
            "{}: {}. The samples are untouched, and summarize still reads them; --force starts again",
            folder.checkpoint().string(), error.what()));
    }
}

bool Job::is_finished() const {
    return controls_.samples ? record_.samples >= *controls_.samples : record_.ending == Ending::converged;
}

bool Job::is_probed() const {
    if (!std::filesystem::exists(claim_.folder().status())) return false;
    const JobStatus stored = read_status(claim_.folder().status());
    const bool lacks_tests =
        stored.tree_sample && stored.tree_sample->by_counts.empty() && stored.genomes.size() > 3;
    return stored.ending == record_.ending &&
           (stored.prior_only || (stored.robustness.has_influences && !lacks_tests));
}

void Job::advance(double seconds, bool may_pause) {
    if (controls_.pool != nullptr) return controls_.pool->advance(ensemble_, seconds, may_pause, stop_);
    ensemble_.advance(seconds, [&] { return may_pause && stop_.reason_to_pause(); });
}

void Job::write_draws() {
    const Parameters& parameters = ensemble_.parameters();
    // Draws beyond a check wait for it, so that its verdict does not depend on where the job paused.
    const auto draws = ensemble_.take_draws(std::min(record_.next_check, most_samples_) - record_.samples);
    for (std::size_t i = 0; i < draws.front().size(); ++i, ++record_.samples) {
        for (int run = 0; run < draws.size(); ++run) {
            const GlobalValues values = parameters.values(draws[run][i].point);
            const auto row = ensemble_.columns().row(values, draws[run][i].log_likelihood,
                                                     ensemble_.state().runs[run].pivot());
            const auto branch_values = branch_values_of(parameters.model(), values.state);
            writers_[run].append(std::int64_t{record_.samples} * ensemble_.state().thinning, row,
                                 values.state.tree, branch_values,
                                 latent_values_of(parameters.model(), values.state));
            monitor_.add(run, row, values.state.tree, branch_values);
        }
    }
}

// The samples so far turn out to have been warm-up. The checkpoint forgets them before the traces do.
void Job::restart_sampling() {
    controls_.on_news("The runs have come to different peaks, so all go to the highest and sample anew.");
    ensemble_.warm_up_again(monitor_.highest_run());
    record_ = {.fingerprint = record_.fingerprint,
               .positions = {},
               .next_check = 20,
               .restarts_left = record_.restarts_left - 1,
               .seconds = record_.seconds,
               .replicates = {}};
    writers_.clear();
    save();
    open_traces();
    monitor_ = {ensemble_.columns().names(), job_.spec.runs, status_.rooted, true};
    assessment_ = {};
    sampling_seconds_ = samples_at_start_ = 0;
}

std::optional<Ending> Job::check_samples() {
    if (record_.restarts_at > 0 && record_.samples == record_.restarts_at) restart_sampling();
    if (record_.samples == record_.next_check && record_.restarts_left > 0 && !controls_.samples &&
        monitor_.have_parted()) {
        // Only where all runs wait is their state the same in every repetition of the job.
        record_.restarts_at = record_.next_check += samples_ahead;
    }
    if (record_.samples == record_.next_check) {
        assessment_ = monitor_.assess(ConvergenceMonitor::Branches::if_decisive);
        record_.next_check =
            ensemble_.in_whole_passes(record_.next_check + std::max(10, record_.next_check / 14));
        if (!assessment_.different_peaks) {
            record_.stuck_since = 0;
        } else if (record_.stuck_since == 0) {
            record_.stuck_since = record_.samples;
        }
        if (!controls_.samples && assessment_.converged && record_.samples >= ensemble_.least_samples())
            return Ending::converged;
        if (!controls_.samples && record_.stuck_since > 0 && record_.samples >= 2 * record_.stuck_since) {
            record_.stuck_since = 0;
            return Ending::different_peaks;
        }
        if (!controls_.samples && record_.samples >= samples_at_start_ + samples_without_progress &&
            assessment_.sample_factor > 4)
            return Ending::samples;
    }
    return record_.samples >= most_samples_ ? std::optional(Ending::samples) : std::nullopt;
}

void Job::report_progress() const {
    if (!controls_.progress) return;
    Progress progress = progress_of(ensemble_, record_.seconds);
    progress.samples = record_.samples;
    progress.worst = (assessment_.mixes_slowly() ? "mixing slowly: " : "") + assessment_.worst;
    if (record_.samples > samples_at_start_ &&
        (controls_.samples || assessment_.samples > 0 || status_.tree_sample)) {
        const double needed =
            std::max(assessment_.samples * assessment_.sample_factor,
                     static_cast<double>(std::max(ensemble_.least_samples(), record_.next_check)));
        const double goal = controls_.samples ? most_samples_ : std::min<double>(needed, most_samples_);
        progress.seconds_left =
            std::max(goal - record_.samples, 0.0) * sampling_seconds_ / (record_.samples - samples_at_start_);
    }
    if (controls_.deadline != Clock::time_point::max()) {
        const double allowed = std::max(-seconds_since(controls_.deadline), 0.0);
        if (progress.seconds_left) progress.seconds_left = std::min(*progress.seconds_left, allowed);
    }
    controls_.progress(progress);
}

// The traces reach the disk before the checkpoint that counts on them.
void Job::save() {
    if (!writers_.empty()) record_.positions.clear();
    for (const TraceWriter& writer : writers_) {
        writer.sync();
        record_.positions.push_back(writer.position());
    }
    replace_file(claim_.folder().checkpoint(), encode_checkpoint(record_, ensemble_.state()),
                 Durability::on_disk);
    if (writers_.empty()) return;
    update_status(ensemble_, status_);
    count_splits(record_.replicates, status_);
    status_.ending = record_.ending;
    status_.elapsed_seconds = record_.seconds;
    write_status(claim_.folder().status(), status_);
}

void Job::open_traces() {
    prepare_traces_to_resume(claim_.folder(), record_.positions, record_.samples, job_.table.genome_count());
    const TraceLayout layout = trace_layout(status_, ensemble_.columns());
    for (int run = 0; run < job_.spec.runs; ++run) {
        writers_.push_back(record_.positions.empty()
                               ? TraceWriter(claim_.folder(), run, layout)
                               : TraceWriter(claim_.folder(), run, layout, record_.positions[run]));
    }
}

Ending Job::run() {
    open_traces();
    if (record_.samples > 0) monitor_.add_traces(claim_.folder(), job_.table.genome_count());
    if (is_finished()) {
        if (record_.ending != Ending::converged) record_.ending = Ending::samples;
        save();
        return record_.ending;
    }
    record_.ending = Ending::running;
    // The first step makes a tree, so that even the shortest job has one to show.
    if (!ensemble_.is_warm()) advance(0, false);
    Clock::time_point next_save = Clock::now();
    while (record_.ending == Ending::running) {
        if (const auto start = Clock::now(); start >= next_save) {
            save();
            next_save = next_checkpoint(start, record_.seconds);
        }
        const auto start = Clock::now();
        const bool samples = ensemble_.is_warm();
        const int ahead = record_.restarts_at > 0 ? 0 : samples_ahead;
        if (samples) ensemble_.draw_until(std::min(record_.next_check + ahead, most_samples_));
        advance(std::clamp(record_.seconds / 20, 0.5, 2.0), true);
        if (samples) write_draws();
        record_.seconds += seconds_since(start);
        if (samples) sampling_seconds_ += seconds_since(start);
        record_.ending = check_samples().value_or(stop_.reason_to_pause().value_or(Ending::running));
        report_progress();
    }
    save();
    return record_.ending;
}

void Job::probe_families(const StopSignal& stop) {
    if (record_.samples == 0 || !ensemble_.is_warm() || job_.spec.prior_only) return;
    probe_influence(job_, ensemble_, stop, status_.robustness);
    write_status(claim_.folder().status(), status_);
}

void Job::test_given_branches(const StopSignal& stop) {
    if (record_.samples == 0 || !status_.tree_sample || job_.spec.prior_only) return;
    try {
        const Tree tree = compute_summary(claim_.folder()).best.tree;
        for (BranchTest& test : test_branches(job_.table, job_.spec.problem, tree, stop))
            status_.tree_sample->by_counts[key_of_genomes(test.genomes)] = {test.log_ratio, test.support,
                                                                            std::move(test.rival)};
    } catch (const Cancelled&) {
        return;
    }
    write_status(claim_.folder().status(), status_);
}

bool Job::has_replicates(int replicates) const {
    return wanted_replicates() == replicates && std::ranges::all_of(record_.replicates, &Refit::is_done);
}

void Job::measure_stability(int replicates, Clock::time_point deadline) {
    if (record_.samples == 0 || has_replicates(replicates)) return;
    const Run& first = ensemble_.state().runs.front();
    const Point& peak = ensemble_.is_warm() ? first.curvature().peak() : first.search().best().point;
    for (int number = wanted_replicates(); number < replicates; ++number) {
        record_.replicates.emplace_back(
            FamilyChoice{FamilyChoice::Kind::resampled, number, 1, job_.spec.seed}, peak, true);
    }
    record_.replicates.resize(replicates);
    JobControls controls = controls_;
    controls.deadline = deadline;
    work_through(record_.replicates, job_, controls, "stability: resampled table", record_.seconds,
                 [this] { save(); });
}

}  // namespace genetide
