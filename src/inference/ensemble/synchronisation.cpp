// What the runs of an ensemble decide together in the warm-up.
#include <algorithm>
#include <cmath>

#include "inference/ensemble/ensemble.hpp"
#include "inference/ensemble/warm_up_rule.hpp"

namespace genetide {

double Ensemble::iteration_cost() const {
    const double size = densities_.front()->uses_data() ? static_cast<double>(rows_.size()) : 0;
    return (size * parameters_.model().classes + 100) * rows_.genomes();
}

int Ensemble::first_window() const {
    return static_cast<int>(
        std::clamp(2e6 / iteration_cost(), parameters_.topologies().are_one() ? 16.0 : 40.0, 300.0));
}

int Ensemble::least_samples() const {
    return static_cast<int>(std::clamp(2e6 / iteration_cost(), 100.0, 2000.0));
}

int Ensemble::in_whole_passes(int samples) const {
    const WeightedTrees* sample = parameters_.topologies().sample();
    if (sample == nullptr) return samples;
    const int pass = TreeSchedule{.runs = static_cast<int>(state_.runs.size())}.samples_per_pass(*sample);
    return (samples + pass - 1) / pass * pass;
}

const Peak& Ensemble::highest_peak() const {
    return std::ranges::max_element(state_.runs, {}, [](const Run& run) { return run.search().best().value; })
        ->search()
        .best();
}

// A run keeps its own peak unless that is negligible. But no chain crosses from one arrangement of latent
// classes to another, so runs must share one, as they share a model.
bool Ensemble::leaves_own_peak(std::size_t run) const {
    const Peak& own = state_.own_peaks[run];
    const Peak& best = highest_peak();
    return own.value <= best.value - negligible_depth / 2 ||
           (parameters_.model().has_latent_classes && densities_.front()->uses_data() &&
            !have_like_rates(own.point, best.point));
}

// Each run has searched by itself, and what it found is reported. They then cross their peaks with each
// other's.
void Ensemble::synchronise_after_search() {
    auto& runs = state_.runs;
    const Peak best = highest_peak();
    const bool are_apart =
        std::ranges::any_of(runs, [&](const Run& run) { return run.search().best().value < best.value - 1; });
    if (state_.exchanges == 0) {
        for (const Run& run : runs) {
            state_.own_peaks.push_back(run.search().best());
        }
    }
    if (runs.size() > 1 && densities_.front()->uses_data() &&
        (state_.exchanges == 0 || (are_apart && state_.exchanges < 4))) {
        std::vector<Peak> peaks;
        peaks.reserve(runs.size());
        for (const Run& run : runs) peaks.push_back(run.search().best());
        for (std::size_t run = 0; run < runs.size(); ++run) {
            for (std::size_t other = 0; other < runs.size(); ++other) {
                if (other != run) runs[run].consider(peaks[other]);
            }
        }
        ++state_.exchanges;
        return;
    }
    auto pivot = parameters_.values(best.point).state.globals;
    parameters_.model().relabel(pivot);
    if (parameters_.model().has_latent_classes && densities_.front()->uses_data() &&
        parameters_.topologies().are_one()) {
        // All start from one peak, so one measures it for all.
        for (Run& run : runs) run.wait_for_peak();
        return runs.front().leave_search(parameters_, best.point, pivot, 0);
    }
    for (std::size_t run = 0; run < runs.size(); ++run) {
        runs[run].leave_search(parameters_, leaves_own_peak(run) ? best.point : state_.own_peaks[run].point,
                               pivot, first_window());
    }
}

void Ensemble::synchronise_after_window() {
    JumpTable jumps;
    Windows windows;
    for (const Run& run : state_.runs) {
        jumps.merge(run.jumps());
        windows.push_back(run.window());
    }
    if (windows.front().empty()) {
        for (std::size_t run = 1; run < state_.runs.size(); ++run)
            state_.runs[run].start_like(state_.runs.front());
        for (Run& run : state_.runs) run.adapt(jumps, first_window());
        return;
    }
    const bool jumps_are_steady =
        jumps.total_weight() <= 1.15 * state_.last_jump_weight + 1 || state_.windows >= 3;
    const bool is_cheap = first_window() > 40;
    const bool is_ready = jumps_are_steady && is_steady(state_.last_posteriors, windows, is_cheap);
    ++state_.windows;
    if (is_ready || state_.windows == most_windows) {
        // With many classes the exact kernel costs as much as an iteration, and it decides once per sample.
        if (state_.thinning == 0)
            state_.thinning =
                std::max(thinning_for(windows, is_cheap, parameters_.topologies().sample() != nullptr),
                         parameters_.model().classes > 8 ? 3 : 1);
        // A chain can take hundreds of iterations to find a better arrangement of latent classes nearby.
        const bool may_drift = parameters_.model().has_latent_classes && densities_.front()->uses_data() &&
                               parameters_.topologies().are_one() &&
                               parameters_.topologies().sample() == nullptr;
        const double iterations = may_drift ? std::min(2e8 / iteration_cost(), 400.0) : 0;
        for (Run& run : state_.runs)
            run.start_sampling(jumps, state_.thinning, static_cast<int>(iterations) / state_.thinning);
        return;
    }
    state_.last_jump_weight = jumps.total_weight();
    state_.last_posteriors.clear();
    for (const auto& window : windows) state_.last_posteriors.push_back(window.front());
    for (Run& run : state_.runs)
        run.adapt(jumps, static_cast<int>(first_window() * std::pow(1.5, state_.windows)));
}

// A run that has come to a higher layout of the latent classes has ended the search, and the others join it.
// Within one peak the runs' mean densities differ by far less than its standard deviation.
void Ensemble::synchronise_after_discarding() {
    const auto late_densities = [](const Run& run) {
        const std::vector<double>& all = run.window().front();
        return std::vector(all.end() - (std::ssize(all) + 2) / 3, all.end());
    };
    const auto height = [&](const Run& run) { return sample_mean(late_densities(run)); };
    const Run best = std::ranges::max(state_.runs, {}, height);
    JumpTable jumps;
    for (const Run& run : state_.runs) jumps.merge(run.jumps());
    for (Run& run : state_.runs) {
        if (height(run) < height(best) - std::sqrt(sample_variance(late_densities(best))))
            run.start_like(best);
        run.end_warm_up(jumps);
    }
}

}  // namespace genetide
