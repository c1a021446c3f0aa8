#include "inference/posterior/density.hpp"

#include <algorithm>
#include <cmath>

#include "core/lists.hpp"
#include "input/tree_edit.hpp"
#include "likelihood/bounds.hpp"
#include "likelihood/pruning.hpp"
#include "likelihood/survivors.hpp"

namespace genetide {
namespace {

double finite_or_zero(double log_value) { return std::isfinite(log_value) ? log_value : log_zero; }

}  // namespace

Density::Density(const Parameters& parameters, const Rows& rows, DensityOptions options)
    : parameters_(parameters),
      rows_(rows),
      options_(std::move(options)),
      exact_(rows, parameters.model().observation, parameters.model().classes, ExactKernel::Cache::patterns,
             *options_.team) {
    exact_.stop_on(options_.should_stop);
}

// Only the change of the surrogate's error across the posterior costs acceptance, and many families make the
// posterior narrow. The survivor kernel buys precision cheaply.
void Density::widen_bounds(std::vector<int>& bounds, const Point& point) {
    if (!uses_data()) return;
    const auto families = static_cast<double>(rows_.of_family().size());
    const double tolerance = options_.is_precise
                                 ? std::min(0.03 / rows_.size(), 1e-5)
                                 : std::clamp(4e-7 * families, 1e-6, 2e-3) * std::min(1.0, 1e4 / families);
    exact_log_likelihood(point);
    const State state = parameters_.values(point).state;
    const Coefficients coefficients = observed_coefficients(parameters_.model(), state);
    const Team& team = *options_.team;
    const auto needed = prunes() ? class_bounds(rows_, exact_, state.tree, coefficients, tolerance, team,
                                                options_.should_stop)
                                 : survivor_bounds(rows_, exact_, state.tree, coefficients, tolerance / 10,
                                                   team, options_.should_stop);
    bounds.resize(needed.size());
    const auto highest = highest_bounds(needed, rows_);
    for (std::size_t i = 0; i < needed.size(); ++i)
        bounds[i] =
            sets_largest_apart() && highest[i % rows_.size()] == 0 ? 0 : std::max(bounds[i], needed[i]);
    use_bounds(bounds);
}

void Density::use_bounds(const std::vector<int>& bounds) {
    if (!bounds.empty() && (!surrogate_ || bounds != bounds_ || single_at_)) make_surrogate(bounds, {});
}

void Density::use_bounds(const std::vector<int>& bounds, const Point& peak) {
    if (bounds.empty() || prunes()) return use_bounds(bounds);
    if (surrogate_ && bounds == bounds_ && single_at_ == peak) return;
    const State state = parameters_.values(peak).state;
    make_surrogate(bounds, survivor_precisions(rows_, bounds, state.tree,
                                               observed_coefficients(parameters_.model(), state),
                                               *options_.team, options_.should_stop));
    single_at_ = peak;
}

void Density::make_surrogate(const std::vector<int>& bounds, std::span<const Precision> precisions) {
    const Model& model = parameters_.model();
    bounds_ = bounds;
    single_at_.reset();
    surrogate_.reset();
    if (prunes()) {
        surrogate_ =
            std::make_unique<PruningKernel>(rows_, model.observation, model.classes, bounds_, *options_.team);
    } else {
        surrogate_ = std::make_unique<SurvivorKernel>(rows_, model.observation, model.classes, bounds_,
                                                      *options_.team, precisions);
    }
    surrogate_->stop_on(options_.should_stop);
    recent_ = {};
    const auto of_family = picked(highest_bounds(bounds, rows_), rows_.of_family());
    const auto left_out = numbers_where(of_family.size(), [&](int family) { return of_family[family] == 0; });
    largest_.reset();
    if (left_out.empty() || !sets_largest_apart()) return;
    largest_.emplace(select_families(rows_.table(), left_out), model.classes, *options_.team)
        .kernel.stop_on(options_.should_stop);
}

const Density::Evaluation& Density::evaluation_at(const Point& point) {
    unfocus();
    if (recent_[0].point != point) std::swap(recent_[0], recent_[1]);
    if (recent_[0].point == point) return recent_[0];
    Evaluation fresh{point, {}, {}};
    fresh.score = surrogate(point, parameters_.everything(point.tree), fresh.gradient);
    return recent_[0] = std::move(fresh);
}

bool Density::prunes() const {
    const Model& model = parameters_.model();
    return model.has_two_states || (model.unrooted() && !parameters_.topologies().are_one());
}

bool Density::sets_largest_apart() const {
    return options_.is_precise ||
           (parameters_.topologies().are_one() && 2 * rows_.genomes() * parameters_.per_branch() <= 100);
}

double Density::of_largest(const Point& point) {
    if (!largest_) return 0;
    throw_if(options_.should_stop);
    const State state = parameters_.values(point).state;
    return largest_->kernel.log_likelihood(state.tree, observed_coefficients(parameters_.model(), state));
}

Score Density::surrogate(const Point& point) {
    throw_if(options_.should_stop);
    const GlobalValues values = parameters_.values(point);
    Score score{finite_or_zero(values.prior.total())};
    if (surrogate_ && score.log_prior != log_zero) {
        score.log_likelihood =
            finite_or_zero(of_largest(point) +
                           surrogate_->log_likelihood(
                               values.state.tree, observed_coefficients(parameters_.model(), values.state)));
    }
    return score;
}

Score Density::surrogate(const Point& point, const Selection& selection, std::vector<double>& gradient) {
    throw_if(options_.should_stop);
    const Model& model = parameters_.model();
    const GlobalValues values = parameters_.values(point);
    const State& state = values.state;
    Score score{finite_or_zero(values.prior.total())};
    if (score.log_prior == log_zero) return score;
    const Evolution evolution = model.evolution(state);
    const Coefficients coefficients = observed_coefficients(model, state.tree, evolution);
    CoefficientDerivatives derivatives(coefficients);
    const double of_large = of_largest(point);
    if (surrogate_) {
        auto nodes = selection.globals > 0 ? state.tree.postorder() : selection.nodes;
        const auto [leader, follower] = parameters_.sharing_branches(state.tree);
        if (std::ranges::count(nodes, leader) > std::ranges::count(nodes, follower))
            nodes.push_back(follower);
        score.log_likelihood = finite_or_zero(
            of_large + surrogate_->log_likelihood(state.tree, coefficients, nodes, derivatives));
    }
    gradient =
        parameters_.gradient(point, state, selection,
                             state_derivatives(model, state, evolution, coefficients, std::move(derivatives)),
                             options_.proposal_power / prior_power_);
    for (double& derivative : gradient) derivative *= prior_power_;
    if (largest_) largest_->kernel.accept();
    for (std::size_t i = 0; i < gradient.size() && largest_; ++i) {
        std::vector<double> step(gradient.size());
        step[i] = 1e-7;
        Point shifted = point;
        selection.shift(shifted, step);
        gradient[i] += options_.proposal_power * (of_largest(shifted) - of_large) / step[i];
    }
    for (double& derivative : gradient) derivative = std::isfinite(derivative) ? derivative : 0;
    return score;
}

void Density::focus(const Point& point, std::span<const int> nodes) {
    if (!surrogate_) return;
    const auto parents = transformed(nodes, [&](int node) { return point.tree[node].parent; });
    surrogate_->focus(last_common_ancestor(point.tree, parents));
}

void Density::unfocus() {
    if (surrogate_) surrogate_->focus(no_node);
}

double Density::exact_log_likelihood(const Point& point) {
    throw_if(options_.should_stop);
    return exact_.accept(parameters_.model(), parameters_.values(point).state);
}

}  // namespace genetide
