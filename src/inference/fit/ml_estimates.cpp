#include "inference/fit/ml_estimates.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <map>

#include "core/lists.hpp"

namespace genetide {
namespace {

/// `tree` with the lengths of `from`, which is the same but unrooted. The two branches at its root divide
/// theirs as they did before, or evenly.
Tree with_lengths_of(Tree tree, const Tree& from) {
    std::map<SplitKey, double> lengths;
    const auto from_keys = split_keys(from, false);
    for (int node = 0; node < from.size(); ++node) lengths[from_keys[node]] += from[node].length;
    const auto top = tree[tree.root].children;
    const double share = tree[top[0]].length / (tree[top[0]].length + tree[top[1]].length);
    const auto keys = split_keys(tree, false);
    for (int node = 0; node < tree.size(); ++node)
        tree[node].length = node == tree.root ? 0 : lengths[keys[node]];
    if (top.size() > 2) return tree;
    tree[top[0]].length *= std::isfinite(share) ? share : 0.5;
    tree[top[1]].length -= tree[top[0]].length;
    return tree;
}

/// Per column of `gradients`, for an information matrix with a diagonal of 1. A small ridge makes a singular
/// matrix invertible. A variance that depends on the ridge's size is the ridge's doing, and gives NaN.
Eigen::VectorXd standard_errors(const Eigen::MatrixXd& information, const Eigen::MatrixXd& gradients) {
    Eigen::LLT<Eigen::MatrixXd> factor;
    const auto factorises = [&](double ridge) {
        Eigen::MatrixXd ridged = information;
        ridged.diagonal().array() += ridge;
        return factor.compute(ridged).info() == Eigen::Success;
    };
    const auto errors_at = [&](double ridge) -> Eigen::VectorXd {
        factorises(ridge);
        return factor.matrixL().solve(gradients).colwise().norm();
    };
    double ridge = 1e-7;
    while (!factorises(ridge / 2) && std::isfinite(ridge)) ridge *= 4;
    const Eigen::VectorXd errors = errors_at(ridge);
    return (errors.array() > 1.15 * errors_at(4 * ridge).array()).select(NAN, errors);
}

}  // namespace

MlEstimates::MlEstimates(const Problem& problem, const Parameters& fitted)
    : problem_(problem),
      fitted_(fitted),
      all_free_({problem.model, load_priors("default"), problem.tree, problem.constraint},
                fitted.topologies().outline().leaf_count, 0),
      columns_(all_free_) {}

// An equilibrium root has the common rates, and so tells them from the factors.
bool MlEstimates::has_gauge() const {
    return !fitted_.factors().empty() && !problem_.model.root_follows_rates;
}

// The first three columns are densities, and spreads belong to the prior.
bool MlEstimates::is_estimated(std::size_t column) const {
    return column >= 3 && !columns_.names()[column].ends_with("Spread");
}

State MlEstimates::reported_state(const Point& point) const {
    State state = fitted_.values(point).state;
    const Model& model = problem_.model;
    if (problem_.tree && model.unrooted()) state.tree = with_lengths_of(*problem_.tree, state.tree);
    for (int i = 0; i < state.per_branch() && has_gauge(); ++i) {
        const ModelParameter& factor = model.table.per_branch[i];
        if (factor.is_real()) continue;
        double mean = 0;
        for (int node = 0; node < state.tree.size(); ++node)
            mean += state.tree[node].length * state.branch(node)[i];
        mean /= state.tree.total_length();
        for (int node = 0; node < state.tree.size() && factor.can_vary(); ++node)
            state.branch(node)[i] /= state.tree[node].length > 0 ? mean : state.branch(node)[i];
        for (int j = 0; j < state.globals.size() && factor.can_vary(); ++j)
            state.globals[j] *= model.table.globals[j].rate == factor.rate ? mean : 1;
    }
    return state;
}

int MlEstimates::free_parameters(const Tree& tree) const {
    const Selection all = fitted_.everything(tree);
    auto branches = std::ranges::count_if(
        all.nodes, [&](int node) { return !problem_.model.dated || tree[node].length > 0; });
    if (problem_.model.unrooted() && tree.leaf_count == 2) --branches;
    const bool shares_factors = fitted_.sharing_branches(tree)[0] != no_node;
    return static_cast<int>(all.globals + branches * fitted_.per_branch() -
                            (shares_factors ? std::ssize(fitted_.factors()) : 0) -
                            (has_gauge() ? std::ssize(fitted_.factors()) : 0) -
                            (fitted_.has_lengths() && fitted_.lengths().has_fixed_total() ? 1 : 0));
}

std::vector<double> MlEstimates::row(const State& state, const Fit& fit) const {
    const auto all = columns_.row({state, {}}, 0, fit.state.globals);
    std::vector<double> result;
    for (std::size_t column = 0; column < all.size(); ++column) {
        if (is_estimated(column)) result.push_back(all[column]);
    }
    for (const Node& node : state.tree.nodes) result.push_back(node.length);
    return result;
}

void MlEstimates::list(Fit& fit) const {
    problem_.model.relabel(fit.state.globals);
    const auto values = row(fit.state, fit);
    const auto varying = Columns(fitted_).names();
    auto value = values.begin();
    fit.parameters.clear();
    fit.lengths.clear();
    for (std::size_t column = 0; column < columns_.names().size(); ++column) {
        if (!is_estimated(column)) continue;
        const std::string& name = columns_.names()[column];
        fit.parameters.push_back({.name = name, .value = *value++, .is_fixed = !contains(varying, name)});
    }
    for (; value != values.end(); ++value)
        fit.lengths.push_back({.name = "", .value = *value, .is_fixed = !fitted_.has_lengths()});
}

// The delta method. An estimate is at a boundary if it follows a coordinate that is, and no other: the
// coordinate takes it from almost 0 or infinity, or is all that moves it.
void MlEstimates::add_errors(Fit& fit, const Maximum& maximum, const std::vector<bool>& on_boundary) const {
    const Point& point = maximum.point;
    const Selection all = fitted_.everything(point.tree);
    const auto size = std::ssize(on_boundary);
    const auto here = row(reported_state(point), fit);
    const auto units = fitted_.relative_derivatives(point, all);
    Eigen::MatrixXd gradients = Eigen::MatrixXd::Zero(maximum.curvature ? size : 0, std::ssize(here));
    Eigen::MatrixXd information;
    if (maximum.curvature) {
        const auto matrix = maximum.curvature->precision(fitted_, point.tree);
        information = Eigen::Map<const Eigen::MatrixXd>(matrix.data(), size, size);
    }
    std::vector<double> by_held(here.size());
    std::vector<double> by_others(here.size());
    for (int i = 0; i < size; ++i) {
        std::vector<double> step(size);
        step[i] = (on_boundary[i] ? (i < all.globals && point.globals[i] > 0 ? -2 : 2) : 1e-6) / units[i];
        Point shifted = point;
        all.shift(shifted, step);
        const auto there = row(reported_state(shifted), fit);
        for (int j = 0; j < here.size(); ++j) {
            double& largest = on_boundary[i] ? by_held[j] : by_others[j];
            if (here[j] > 0) largest = std::max(largest, std::abs(std::log(there[j] / here[j])));
        }
        if (!maximum.curvature) continue;
        // Where the likelihood is flat, the coordinate is cut loose with a ridge alone to hold it. That must
        // not spoil the estimates that hardly follow it.
        const bool is_flat = information(i, i) < 0.01 * units[i] * units[i];
        // Where the factors can stand in for a common rate, holding that rate takes nothing away.
        const bool is_redundant = i < all.globals && has_gauge() && !problem_.model.classes_have_own_rates &&
                                  fitted_.globals().variate(i).parameter < rate_kinds.size();
        const double scale = on_boundary[i] || is_redundant ? 0
                             : is_flat                      ? 1 / units[i]
                                                            : 1 / std::sqrt(information(i, i));
        information.row(i) *= is_flat ? 0 : scale;
        information.col(i) *= is_flat ? 0 : scale;
        for (int j = 0; j < here.size(); ++j) {
            const double derivative = scale * (there[j] - here[j]) / step[i];
            gradients(i, j) = is_flat && std::abs(derivative) < 1e-3 * std::abs(here[j]) ? 0 : derivative;
        }
    }
    const Eigen::VectorXd errors =
        maximum.curvature ? standard_errors(information, gradients) : Eigen::VectorXd();
    for (int j = 0; j < here.size(); ++j) {
        const auto named = std::ssize(fit.parameters);
        MlEstimate& estimate = j < named ? fit.parameters[j] : fit.lengths[j - named];
        if (estimate.is_fixed) continue;
        estimate.at_boundary = by_held[j] > 1 || (by_held[j] > 0 && by_others[j] < 1e-14);
        if (!maximum.curvature || estimate.at_boundary) continue;
        estimate.standard_error = errors[j];
        estimate.on_plateau = std::isnan(errors[j]);
    }
}

}  // namespace genetide
