#include "inference/sampler/tree_tour.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "inference/fit/optimiser.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

constexpr int most_kept_chains = 32;

/// At the spreads of the central peak.
Point mode_on(Tree tree, Density& density, MassMatrix& central) {
    const Parameters& parameters = density.parameters();
    const Point& peak = central.curvature.peak();
    const std::size_t coordinates = tree.nodes.size() * parameters.per_branch();
    Point point{std::move(tree), peak.globals, std::vector<double>(coordinates)};
    const Selection all = parameters.everything(point.tree);
    central.curvature.copy_from_peak(parameters, point, all.nodes);
    const Metric metric(central.curvature.precision(parameters, point.tree));
    Optimiser().climb(density, point, all, {100, 1},
                      [&](std::vector<double> gradient) { return metric.solve(std::move(gradient)); });
    return point;
}

/// `to` plus the deviation of `point` from `mode`, in the globals and in the branches that both trees have.
Point carried_over(const Parameters& parameters, const Point& point, const Point& mode, Point to) {
    const Point at_mode = to;
    for (std::size_t i = 0; i < to.globals.size(); ++i) to.globals[i] += point.globals[i] - mode.globals[i];
    std::unordered_map<SplitKey, int> nodes;
    for (int node = 0; const SplitKey key : parameters.topologies().keys(point.tree)) nodes[key] = node++;
    const auto keys = parameters.topologies().keys(to.tree);
    for (const int node : parameters.everything(to.tree).nodes) {
        const auto found = nodes.find(keys[node]);
        for (int part = 0; part < to.per_branch() && found != nodes.end(); ++part)
            to.branch(node)[part] += point.branch(found->second)[part] - mode.branch(found->second)[part];
    }
    return std::isfinite(parameters.values(to).prior.total()) ? to : at_mode;
}

}  // namespace

Point TreeTour::move_on(Density& density, MassMatrix& central, const Point& point, std::int64_t row,
                        int thinning) {
    const Parameters& parameters = density.parameters();
    const WeightedTrees& sample = *parameters.topologies().sample();
    kept_.resize(std::min<std::size_t>(sample.trees.size(), most_kept_chains));
    if (visit_ < 0) mode_ = mode_on(point.tree, density, central);
    if (visit_ >= 0 && tree_ < kept_.size()) kept_[tree_] = {mode_, point};
    visit_ = row / samples_per_visit;
    tree_ = schedule_.tree_of(sample, row);
    if (tree_ < kept_.size() && kept_[tree_].point.tree.size() > 0) {
        mode_ = kept_[tree_].mode;
        return kept_[tree_].point;
    }
    Tree tree = sample.trees[tree_];
    if (!parameters.topologies().are_rooted()) {
        tree = unrooted(std::move(tree));
        if (tree.leaf_count > 2) reroot_at(tree, central_node(tree));
    }
    const Point last_mode = std::exchange(mode_, mode_on(std::move(tree), density, central));
    moves_left_ = static_cast<int>(std::ceil(std::max(effort_, 1.0) * std::max(thinning, 2)));
    iterations_left_ = 10 * moves_left_;
    return carried_over(parameters, point, last_mode, mode_);
}

MassMatrix& TreeTour::mass(const Parameters& parameters, const MassMatrix& central) {
    if (mass_.curvature.peak() != mode_) mass_ = MassMatrix(central.curvature.moved_to(parameters, mode_));
    return mass_;
}

}  // namespace genetide
