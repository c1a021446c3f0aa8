#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <set>

#include "report/chart.hpp"
#include "report/topology_figures.hpp"

namespace genetide::report {
namespace {

constexpr double map_top = 30;
constexpr double map_bottom = 400;

/// Each distinct topology, as its splits, with its number of samples in each run.
using TopologySamples = std::map<std::vector<SplitKey>, std::vector<int>>;

TopologySamples distinct_topologies(const Summary& summary) {
    TopologySamples topologies;
    for (int run = 0; run < summary.status.runs; ++run) {
        for (const Tree& tree : summary.spaced_trees[run]) {
            ++topologies.try_emplace(inner_keys(tree, summary.status.rooted), summary.status.runs)
                  .first->second[run];
        }
    }
    return topologies;
}

/// Classical scaling. The number of splits that two trees share is the inner product of their vectors of
/// split indicators, whose squared distance is that of Robinson and Foulds.
std::vector<Point> scaled_to_plane(const TopologySamples& topologies) {
    const auto count = static_cast<Eigen::Index>(topologies.size());
    std::vector<const std::vector<SplitKey>*> splits;
    for (const auto& topology : topologies) splits.push_back(&topology.first);
    Eigen::MatrixXd products(count, count);
    std::vector<SplitKey> shared;
    for (int i = 0; i < count; ++i) {
        for (int j = 0; j <= i; ++j) {
            shared.clear();
            std::ranges::set_intersection(*splits[i], *splits[j], std::back_inserter(shared));
            products(i, j) = products(j, i) = static_cast<double>(shared.size());
        }
    }
    const Eigen::VectorXd means = products.rowwise().mean();
    products.colwise() -= means;
    products.rowwise() -= means.transpose();
    products.array() += means.mean();
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(products);
    const auto coordinate = [&](int topology, int rank) {
        const Eigen::Index axis = count - rank;
        return axis < 0 ? 0
                        : solver.eigenvectors()(topology, axis) *
                              std::sqrt(std::max(solver.eigenvalues()[axis], 0.0));
    };
    std::vector<Point> points(count);
    for (int i = 0; i < count; ++i) points[i] = {coordinate(i, 1), coordinate(i, 2)};
    return points;
}

void draw_map(Svg& svg, const Summary& summary) {
    const TopologySamples topologies = distinct_topologies(summary);
    const std::vector<Point> points = scaled_to_plane(topologies);
    Range across;
    Range up{-0.2, 0.2};
    int most = 1;
    for (const Point& point : points) {
        across.include(point.x);
        up.include(point.y);
    }
    for (const auto& topology : topologies) most = std::max(most, std::ranges::max(topology.second));
    const Chart chart(svg, {0, map_top}, {figure_width / 2, map_bottom},
                      {"First axis of differences among trees", across.padded(0.12), {}},
                      {"Second axis", up.padded(0.12), {}});
    const double unit_radius = std::min(3.0, 20 / std::sqrt(most));
    auto point = points.begin();
    for (const auto& [splits, samples] : topologies) {
        for (int run = 0; run < samples.size(); ++run) {
            if (samples[run] == 0) continue;
            svg.marker(chart.at(point->x, point->y), unit_radius * std::sqrt(samples[run]),
                       {colour::of_run(run), 1.3, {}, 0.85}, "none", run);
        }
        ++point;
    }
    Legend legend(svg, {28, 14});
    for (int run = 0; run < std::min(summary.status.runs, runs_in_legend); ++run) {
        legend.marker({colour::of_run(run), 1.3}, "none", run, fmt::format("run {}", run + 1));
    }
}

void draw_agreement(Svg& svg, const Summary& summary) {
    const Range shares{-0.03, 1.03};
    const Chart chart(
        svg, {figure_width / 2 + 20, map_top}, {figure_width, map_bottom},
        linear_axis("Frequency of a split in run 1", shares, 6),
        linear_axis(summary.status.runs == 2 ? "Frequency in run 2" : "Frequency in each other run", shares,
                    6));
    svg.line({chart.at(0, 0), chart.at(1, 1)}, {colour::grey, 1, "4 3"});
    std::set<std::pair<long, long>> taken;
    for (const GroupFrequency& split : summary.topology.splits) {
        const std::vector<double>& runs = split.frequency.runs;
        for (std::size_t run = 1; run < runs.size(); ++run) {
            const Point at = chart.at(runs.front(), runs[run]);
            if (taken.emplace(std::lround(at.x), std::lround(at.y)).second)
                svg.marker(at, 3, {colour::ink, 1, {}, 0.7}, colour::pale_grey);
        }
    }
}

}  // namespace

Svg tree_map_figure(const Summary& summary) {
    Svg svg(figure_width, map_bottom);
    draw_map(svg, summary);
    if (summary.status.runs > 1) draw_agreement(svg, summary);
    return svg;
}

}  // namespace genetide::report
