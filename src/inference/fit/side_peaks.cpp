#include "inference/fit/side_peaks.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {
namespace {

// In standard deviations of the posterior. Side peaks lie 2 to 6 away, and climbs from much farther get lost.
constexpr double restart_distance = 6;
constexpr double least_distance = 1.2;

/// A chain would hardly ever visit a lower peak.
constexpr double depth = 6;
constexpr int most_steps = 5;
/// A restart that changes more has upset the whole tree.
constexpr int most_regions = 6;

}  // namespace

SidePeakSearch::SidePeakSearch(Point peak, int restarts)
    : stage_(restarts > 0 ? Stage::peak : Stage::done), point_(std::move(peak)), restarts_left_(restarts) {}

std::optional<Peak> SidePeakSearch::step(Density& density, const Metric& metric, Random& random) {
    const Parameters& parameters = density.parameters();
    const OptimiserLimits limits{30, stage_ == Stage::restart ? 0.2 : 0.02,
                                 stage_ == Stage::region ? peak_.value - depth : log_zero};
    const auto result =
        optimiser_.climb(density, point_, parameters.everything(point_.tree), limits,
                         [&](std::vector<double> gradient) { return metric.solve(std::move(gradient)); });
    const bool is_back = stage_ != Stage::peak && !farthest_branch(parameters, metric, point_);
    if (!result.finished && !is_back && ++steps_ < most_steps) return std::nullopt;

    std::optional<Peak> found;
    if (stage_ == Stage::peak) {
        peak_ = {point_, result.value};
    } else if (stage_ == Stage::restart) {
        landed_ = point_;
        regions_left_ = std::isfinite(result.value) ? most_regions : 0;
    } else if (!is_back && result.value > peak_.value - depth) {
        found = {point_, result.value};
    }
    start_next_climb(parameters, metric, random);
    return found;
}

std::optional<Peak> SidePeakSearch::climb_from(Point sample, Density& density, const Metric& metric) {
    const Parameters& parameters = density.parameters();
    const Selection all = parameters.everything(sample.tree);
    const auto climb = [&](Point point) {
        const auto solve = [&](std::vector<double> gradient) { return metric.solve(std::move(gradient)); };
        const double value = Optimiser().climb(density, point, all, {most_steps * 30, 0.02}, solve).value;
        return Peak{std::move(point), value};
    };
    // The two heights compare only at the same spreads.
    std::copy(point_.globals.begin() + all.globals, point_.globals.end(),
              sample.globals.begin() + all.globals);
    peak_ = climb(point_);
    Peak found = climb(std::move(sample));
    if (!farthest_branch(parameters, metric, found.point)) return std::nullopt;
    return found;
}

void SidePeakSearch::start_next_climb(const Parameters& parameters, const Metric& metric, Random& random) {
    point_ = peak_.point;
    optimiser_ = {};
    steps_ = 0;
    if (const auto branch = regions_left_ > 0 ? farthest_branch(parameters, metric, landed_) : std::nullopt) {
        for (const int node : with_neighbours(point_.tree, {*branch})) {
            std::copy_n(landed_.branch(node), point_.per_branch(), point_.branch(node));
            std::copy_n(peak_.point.branch(node), point_.per_branch(), landed_.branch(node));
        }
        --regions_left_;
        stage_ = Stage::region;
    } else if (restarts_left_ > 0) {
        std::vector<double> step(metric.size());
        for (double& x : step) x = random.normal();
        parameters.everything(point_.tree).shift(point_, metric.unwhiten(std::move(step)), restart_distance);
        --restarts_left_;
        stage_ = Stage::restart;
    } else {
        stage_ = Stage::done;
    }
}

std::optional<int> SidePeakSearch::farthest_branch(const Parameters& parameters, const Metric& metric,
                                                   const Point& point) const {
    const Selection all = parameters.everything(point.tree);
    std::optional<int> farthest;
    double most = least_distance;
    for (auto variance = metric.variances().begin() + all.globals; const int node : all.nodes) {
        for (int part = 0; part < point.per_branch(); ++part) {
            const double distance =
                std::abs(point.branch(node)[part] - peak_.point.branch(node)[part]) / std::sqrt(*variance++);
            if (distance > most) {
                most = distance;
                farthest = node;
            }
        }
    }
    return farthest;
}

}  // namespace genetide
