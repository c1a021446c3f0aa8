// The runs of a job and their synchronisations, in memory.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/clock.hpp"
#include "inference/ensemble/spec.hpp"
#include "inference/sampler/run.hpp"
#include "inference/trace/job_status.hpp"

namespace genetide {

struct EnsembleState {
    std::vector<Run> runs;
    int exchanges = 0;            ///< Of peaks, between searches.
    std::vector<Peak> own_peaks;  ///< Per run, the best that it found by itself.
    int windows = 0;
    std::vector<std::vector<double>> last_posteriors;  ///< Per run, in the window before.
    double last_jump_weight = 0;
    int thinning = 0;  ///< 0 until the first warm-up has ended.

    void serialize(auto& archive) {
        archive("runs", runs, "exchanges", exchanges, "own_peaks", own_peaks, "windows", windows,
                "last_posteriors", last_posteriors, "last_jump_weight", last_jump_weight, "thinning",
                thinning);
    }
};

/// Where processes divide the runs, this one steps those whose number modulo `parts` is `part`, with its
/// team.
struct RunShare {
    int part = 0;
    int parts = 1;
    const Team* team = &Team::alone();
};

class Ensemble {
public:
    /// `table` must outlive this. A step that `should_abort` interrupts is undone.
    Ensemble(const Table& table, const JobSpec& spec, std::function<bool()> should_abort = {},
             RunShare share = {});
    Ensemble(const Ensemble&) = delete;  // Its parts refer to each other.
    Ensemble& operator=(const Ensemble&) = delete;

    [[nodiscard]] const Parameters& parameters() const { return parameters_; }
    [[nodiscard]] const Columns& columns() const { return columns_; }
    [[nodiscard]] const Rows& rows() const { return rows_; }
    [[nodiscard]] const EnsembleState& state() const { return state_; }
    /// Before the first step. Where searches are dear, the first run starts from this mode of the same
    /// problem, and the others from its branches with classes of their own.
    void start_near(const Point& mode);
    /// `state` must come from an ensemble with the same table and specification.
    void restore(EnsembleState state) { state_ = std::move(state); }
    void serialize(auto& archive) { state_.serialize(archive); }
    [[nodiscard]] bool is_warm() const { return state_.runs.front().is_warm(); }
    /// Of all runs' searches.
    [[nodiscard]] const Peak& highest_peak() const;
    /// Once the searches have ended: whether the run samples from the highest peak in place of its own.
    [[nodiscard]] bool leaves_own_peak(std::size_t run) const;
    /// Latent classes can share out the families in several ways, between which no chain crosses. On a given
    /// tree the runs then all sample one of them, as they share a model.
    [[nodiscard]] bool shares_one_peak() const;
    /// The iterations of the first round of tuning.
    [[nodiscard]] int first_window() const;
    /// Where samples cost next to nothing, a job takes at least so many, whatever the stopping rule says.
    [[nodiscard]] int least_samples() const;

    /// The fewest samples per run, from `samples` up, at which the trees of a sample have their weights.
    [[nodiscard]] int in_whole_passes(int samples) const;

    /// Lets each run work for about so long, or until it has to wait or `should_pause`, and then holds the
    /// synchronisation if one is due. Where the pauses fall changes no sample.
    void advance(double seconds, const std::function<bool()>& should_pause = {});
    /// Its first half, for this process's share of the runs,
    void work(double seconds, const std::function<bool()>& should_pause);
    /// and its second, once all runs are back.
    void synchronise_if_due();
    /// Exchanges the runs of one part with `runs`, which is made as long as needed.
    void swap_runs(int part, std::vector<Run>& runs);

    /// After the warm-up: the runs go on until each has drawn so many samples in all.
    void draw_until(std::int64_t samples);
    /// Per run, its oldest draws: as many as every run holds, and at most `most`.
    std::vector<std::vector<Draw>> take_draws(std::size_t most);

    /// While all runs wait with no draws left: all go to where this run is, and count their draws from 0.
    void warm_up_again(int leader);

    /// The warm-up and then so many draws per run, without a pause.
    std::vector<std::vector<Draw>> sample(int samples);

private:
    void synchronise_after_search();
    void synchronise_after_window();
    [[nodiscard]] JumpTable all_jumps() const;
    /// Roughly the cost of an iteration, in cells of the table.
    [[nodiscard]] double iteration_cost() const;

    Rows rows_;
    Parameters parameters_;
    Columns columns_;
    bool can_abort_;
    RunShare share_;
    std::vector<std::unique_ptr<Density>> densities_;  ///< Per run of the share.
    EnsembleState state_;
};

/// Tells when the clock or a signal ends the work. Any thread may ask.
class JobStop {
public:
    JobStop(Clock::time_point deadline, std::function<bool()> is_interrupted)
        : deadline_(deadline), is_interrupted_(std::move(is_interrupted)) {}

    /// As if `is_interrupted` had said so.
    void interrupt() { was_interrupted_ = true; }
    [[nodiscard]] Clock::time_point deadline() const { return deadline_; }

    [[nodiscard]] std::optional<Ending> reason_to_pause() const {
        if (was_interrupted_ || (is_interrupted_ && is_interrupted_())) return Ending::interrupted;
        if (Clock::now() >= deadline_) return Ending::time;
        return std::nullopt;
    }

    /// Most steps end by themselves at once, and then no work is lost.
    [[nodiscard]] bool should_abort() const {
        if (!reason_to_pause()) return false;
        auto first = Clock::time_point::max();
        return !paused_at_.compare_exchange_strong(first, Clock::now()) && seconds_since(first) > 0.3;
    }

private:
    Clock::time_point deadline_;
    std::function<bool()> is_interrupted_;
    bool was_interrupted_ = false;
    mutable std::atomic<Clock::time_point> paused_at_{Clock::time_point::max()};
};

}  // namespace genetide
