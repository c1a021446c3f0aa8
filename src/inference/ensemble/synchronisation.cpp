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

bool Ensemble::shares_one_peak() const {
    const Topologies& topologies = parameters_.topologies();
    return parameters_.model().has_latent_classes && densities_.front()->uses_data() &&
           topologies.are_one() && topologies.sample() == nullptr;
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
    const JumpTable jumps = all_jumps();
    Windows windows;
    for (const Run& run : state_.runs) windows.push_back(run.window());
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
        const double iterations = shares_one_peak() ? std::min(2e8 / iteration_cost(), 400.0) : 0;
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

JumpTable Ensemble::all_jumps() const {
    JumpTable jumps;
    for (const Run& run : state_.runs) jumps.merge(run.jumps());
    return jumps;
}

void Ensemble::warm_up_again(int leader) {
    constexpr int draws_to_part = 20;
    const Run best = state_.runs[leader];
    const JumpTable jumps = all_jumps();
    for (Run& run : state_.runs) {
        run.start_like(best);
        run.forget_draws();
        run.start_sampling(jumps, state_.thinning, draws_to_part);
    }
}

}  // namespace genetide
