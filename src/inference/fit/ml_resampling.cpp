
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "core/parallel.hpp"
#include "inference/fit/ml_estimates.hpp"
#include "inference/fit/ml_fit.hpp"
#include "inference/fit/refit.hpp"

namespace genetide {
namespace {

/// Climbs from the fit's tree would favour that tree, so they compete and are crossed with a fresh one.
Point replicate_peak(const Fit& fit, const Rows& rows, const FitOptions& options, Random& random) {
    Density density(*fit.space, rows, {.should_stop = [&] { return options.is_late(); }});
    Climb climb(fit.peak, {}, {}, {14, 2});
    while (!climb.is_done()) climb.step(density, random);
    Search search(Random(random()), std::nullopt, 0);
    while (!search.is_done()) search.step(density);
    search.consider(climb.peak());
    while (!search.is_done()) search.step(density);
    return search.best().point;
}

/// None if the time ran out.
std::optional<Point> refit(const Table& table, const Fit& fit, const FitOptions& options, Random random) {
    if (options.is_late()) return std::nullopt;
    const Table resampled = select_families(table, resampled_families(table.family_count(), random));
    const Rows rows(resampled);
    try {
        Maximum maximum{fit.space->topologies().are_one() ? fit.peak
                                                          : replicate_peak(fit, rows, options, random)};
        Ascent(*fit.space, rows, [&] { return options.is_late(); }).maximise(maximum);
        return maximum.point;
    } catch (const Cancelled&) {
        return std::nullopt;
    }
}

std::array<double, 2> middle_95(std::vector<double> values) {
    std::ranges::sort(values);
    const auto quantile = [&](double probability) {
        const double place = probability * static_cast<double>(values.size() - 1);
        const auto below = static_cast<std::size_t>(place);
        return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                         place - std::floor(place));
    };
    return {quantile(0.025), quantile(0.975)};
}

}  // namespace

void bootstrap(const Table& table, const Problem& problem, const FitOptions& options, int replicates,
               Fit& fit, FitProgress* progress) {
    // Replicates start from the fit, so they last only if that is finished.
    std::vector<std::optional<Point>> passing;
    auto& done = progress != nullptr && progress->fit ? progress->replicates : passing;
    done.resize(std::max<std::size_t>(done.size(), replicates));
    std::mutex counter;
    auto shown = Clock::now();
    parallel_for(replicates, [&](int replicate) {
        auto point = done[replicate] ? done[replicate]
                                     : refit(table, fit, options, Random(options.seed, replicate + 1));
        if (!point) return;
        const std::lock_guard lock(counter);
        done[replicate] = std::move(point);
        options.on_change();
        if (++fit.replicates < replicates && seconds_since(shown) < 10) return;
        shown = Clock::now();
        options.progress(fmt::format("Bootstrap: {} of {}.", fit.replicates, replicates));
    });
    std::vector results(done.begin(), done.begin() + replicates);
    std::erase(results, std::nullopt);
    if (results.empty()) return;

    const Topologies& topologies = fit.space->topologies();
    const MlEstimates estimates(problem, *fit.space);
    const auto keys = topologies.keys(fit.state.tree);
    const std::size_t named = fit.parameters.size();
    std::vector<std::vector<double>> samples(named + keys.size());
    for (const auto& point : results) {
        const State state = estimates.reported_state(*point);
        const auto row = estimates.row(state, fit);
        const auto own_keys = topologies.keys(state.tree);
        for (std::size_t i = 0; i < named; ++i) samples[i].push_back(row[i]);
        for (std::size_t node = 0; node < keys.size(); ++node) {
            const auto own =
                topologies.are_one() ? node : std::ranges::find(own_keys, keys[node]) - own_keys.begin();
            if (own < own_keys.size()) samples[named + node].push_back(row[named + own]);
        }
    }
    for (std::size_t i = 0; i < samples.size(); ++i) {
        MlEstimate& estimate = i < named ? fit.parameters[i] : fit.lengths[i - named];
        if (!estimate.is_fixed && samples[i].size() > 1) estimate.interval = middle_95(samples[i]);
        if (i >= named && !topologies.are_one())
            fit.supports.push_back(static_cast<double>(samples[i].size()) / fit.replicates);
    }
}

int best_fit(std::span<const Fit> fits) {
    const auto known = [](const Fit& fit) { return std::fmax(fit.log_likelihood, log_zero); };
    return static_cast<int>(std::ranges::max_element(fits, {}, known) - fits.begin());
}

std::vector<FitComparison> compare_fits(std::span<const Fit> fits, std::uint64_t seed) {
    constexpr int resamplings = 2000;
    constexpr double tie = 0.05;  // Fits of one tree differ by about this much on a resampled table.
    const Fit& best = fits[best_fit(fits)];
    const std::size_t families = best.by_family.size();
    const auto count = static_cast<double>(families);
    std::vector<FitComparison> result;
    for (const Fit& fit : fits) {
        const double difference = fit.log_likelihood - best.log_likelihood;
        double squares = 0;
        for (std::size_t i = 0; i < families; ++i)
            squares += std::pow(fit.by_family[i] - best.by_family[i] - difference / count, 2);
        result.push_back({difference, std::sqrt(squares * count / std::max(count - 1, 1.0))});
    }
    Random random(seed);
    for (int round = 0; round < resamplings; ++round) {
        const auto drawn = resampled_families(families, random);
        std::vector<double> sums(fits.size());
        for (std::size_t k = 0; k < fits.size(); ++k) {
            for (const int family : drawn) sums[k] += fits[k].by_family[family];
            sums[k] = std::fmax(sums[k], log_zero);  // A fit without a likelihood cannot win.
        }
        const auto wins = [least = std::ranges::max(sums) - tie](double sum) { return sum >= least; };
        const auto winners = static_cast<double>(std::ranges::count_if(sums, wins));
        for (std::size_t k = 0; k < fits.size(); ++k)
            result[k].rell += wins(sums[k]) ? 1 / (winners * resamplings) : 0;
    }
    return result;
}

}  // namespace genetide
