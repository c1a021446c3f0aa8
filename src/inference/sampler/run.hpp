// One run, from its tree search to its samples, as a series of short steps. It pauses at synchronisations,
// where it may learn from the other runs. Nothing in it depends on the clock.
#pragma once

#include <cstdint>
#include <vector>

#include "inference/fit/search.hpp"
#include "inference/fit/settling.hpp"
#include "inference/fit/side_peaks.hpp"
#include "inference/posterior/columns.hpp"
#include "inference/sampler/chain.hpp"
#include "inference/sampler/tree_tour.hpp"

namespace genetide {

struct Draw {
    Point point;
    double log_likelihood = 0;

    template <class Archive>
    void serialize(Archive& archive) {
        archive("point", point, "log_likelihood", log_likelihood);
    }
};

class Run {
public:
    enum class Stage : char { search, settle, measure, adapt, sample };

    Run() = default;
    /// The schedule has the job's seed and the run's number.
    Run(TreeSchedule schedule, Search search);

    /// Only while it is not waiting. If this throws, the run is spoilt.
    void step(Density& density, const Columns& columns);
    /// For one of the calls below.
    [[nodiscard]] bool is_waiting() const;

    void start_from(Point point) { search_.start_from(std::move(point)); }
    void consider(const Peak& other) { search_.consider(other); }
    /// Ends the search, and prepares to sample from `start` with the first window of adaptation.
    void leave_search(const Parameters& parameters, const Point& start, std::vector<double> pivot,
                      int iterations);
    /// Ends the search, and waits until another run has measured the peak that all are to start from,
    void wait_for_peak() { stage_ = Stage::adapt; }
    /// and then takes its place there.
    void start_like(const Run& other);
    /// Takes over the jumps, and adapts for another window.
    void adapt(const JumpTable& jumps, int iterations);
    /// Takes over the jumps, and ends the warm-up but for so many draws that nobody sees.
    void start_sampling(const JumpTable& jumps, int thinning, int discarded = 0);
    /// After those draws, which are in the window.
    void end_warm_up(const JumpTable& jumps) {
        jumps_ = jumps;
        window_.clear();
    }
    void forget_draws() { drawn_ = wanted_ = 0; }
    /// Samples on until it has drawn so many in all.
    void draw_until(std::int64_t samples) { wanted_ = samples; }
    /// Removes the oldest draws and returns them.
    std::vector<Draw> take_draws(std::size_t count);

    [[nodiscard]] bool is_warm() const { return stage_ == Stage::sample && drawn_ >= 0 && window_.empty(); }
    [[nodiscard]] Stage stage() const { return stage_; }
    /// What it is doing in the warm-up, in a few words that change with every step.
    [[nodiscard]] std::string activity() const;
    /// Of this round of tuning, by the time that its iterations have taken so far.
    [[nodiscard]] std::optional<double> seconds_left() const;
    [[nodiscard]] const Search& search() const { return search_; }
    [[nodiscard]] const Chain& chain() const { return chain_; }
    [[nodiscard]] const JumpTable& jumps() const { return jumps_; }
    [[nodiscard]] const Curvature& curvature() const { return mass_.curvature; }
    [[nodiscard]] const std::vector<int>& bounds() const { return bounds_; }
    [[nodiscard]] const std::vector<double>& pivot() const { return pivot_; }
    /// Of the last window: the log's columns, and then a few numbers that follow the topology.
    [[nodiscard]] const std::vector<std::vector<double>>& window() const { return window_; }
    [[nodiscard]] std::size_t draws_held() const { return draws_.size(); }
    [[nodiscard]] std::int64_t drawn() const { return drawn_; }

    template <class Archive>
    void serialize(Archive& archive) {
        archive("stage", stage_, "steps", steps_, "random", random_, "search", search_, "settling", settling_,
                "refinement", refinement_, "bounds", bounds_, "mass", mass_, "usual_error", usual_error_,
                "most_cost", most_cost_, "jumps", jumps_, "surveyed", surveyed_, "surveys_left",
                surveys_left_, "chain", chain_, "pivot", pivot_, "window", window_, "iteration", iteration_,
                "iterations", iterations_, "drawn", drawn_, "wanted", wanted_, "draws", draws_, "tour", tour_,
                "side_search", side_search_);
    }

private:
    void use_bounds(Density& density) const { density.use_bounds(bounds_, mass_.curvature.peak()); }
    void settle(Density& density);
    void measure(Density& density);
    void adapt_step(Density& density, const Columns& columns);
    bool survey(Density& density);
    void raise_bounds_if_short(Density& density);
    [[nodiscard]] bool is_retuning(const Density& density) const;
    void retune(Density& density);
    /// One step towards the next sample's tree. False if the chain is ready there.
    bool visit_tree(Density& density);
    void record(const Parameters& parameters, const Columns& columns);
    void iterate(Density& density, Chain::Adapt adapt, int sweeps = 1);

    Stage stage_ = Stage::search;
    int steps_ = 0;  ///< Of the warm-up, since the search.
    Random random_;
    Search search_;
    Settling settling_;
    std::vector<int> bounds_;
    double most_cost_ = 0;    ///< Of the surrogate, beyond which its bounds stay as they are.
    double usual_error_ = 0;  ///< Of the surrogate, where its bounds were last raised.
    MassMatrix mass_;
    SidePeakSearch side_search_;
    Refinement refinement_;
    JumpTable jumps_;
    Peak surveyed_;  ///< Whose ends the jump table is working through, if it has any nodes.
    int surveys_left_ = 0;
    Chain chain_;
    TreeTour tour_;
    std::vector<double> pivot_;
    std::vector<std::vector<double>> window_;
    int iteration_ = 0;   ///< Within the window, or since the last draw.
    int iterations_ = 0;  ///< In a window, or per draw.
    std::int64_t drawn_ = 0;
    std::int64_t wanted_ = 0;
    std::vector<Draw> draws_;
};

}  // namespace genetide
