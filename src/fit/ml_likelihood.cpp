#include "fit/ml_likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "likelihood/pruning_bounds.hpp"
#include "posterior/density.hpp"

namespace genetide {

MlLikelihood::MlLikelihood(const Table& table, Model model)
    : model_(std::move(model)),
      table_(table),
      rows_(table),
      exact_(rows_, model_.observation, model_.classes) {}

double MlLikelihood::exact(const State& state) {
    const double value = exact_.log_likelihood(state.tree, observed_coefficients(model_, state));
    exact_.accept();
    return value;
}

std::vector<double> MlLikelihood::by_family() const {
    std::vector<double> values;
    for (const int row : rows_.of_family()) values.push_back(exact_.log_likelihood(row));
    return values;
}

// The surrogate's error moves the maximum only by its slope, which costs about the square of the error.
double MlLikelihood::suit(const MlPoint& point) {
    constexpr double error_allowed = 0.03;
    const State state = point.values().state;
    const double value = exact(state);
    if (surrogate_ && !(std::abs(value - surrogate(point)) > error_allowed)) return value;
    const auto needed = pruning_bounds(rows_, exact_, state.tree, observed_coefficients(model_, state),
                                       std::min(error_allowed / rows_.size(), 1e-5));
    bounds_.resize(needed.size());
    for (int row = 0; row < rows_.size(); ++row)
        bounds_[row] = needed[row] == 0 ? 0 : std::max(bounds_[row], needed[row]);
    surrogate_.emplace(rows_, model_.observation, model_.classes, bounds_);

    std::vector<int> left_out;
    for (int family = 0; family < table_.family_count(); ++family) {
        if (bounds_[rows_.of_family()[family]] == 0) left_out.push_back(family);
    }
    giant_kernel_.reset();
    if (left_out.empty()) return value;
    giants_ = select_families(table_, left_out);
    giant_kernel_.emplace(giant_rows_.emplace(giants_), Observation{}, model_.classes,
                          ExactKernel::Cache::values);
    return value;
}

double MlLikelihood::of_giants(const MlPoint& point) {
    const State state = point.values().state;
    return giant_kernel_->log_likelihood(state.tree, observed_coefficients(model_, state));
}

double MlLikelihood::surrogate(const MlPoint& point) {
    std::vector<double> none;
    return surrogate(point, {}, none);
}

double MlLikelihood::surrogate(const MlPoint& point, std::span<const int> coordinates,
                               std::vector<double>& gradient) {
    gradient.assign(coordinates.size(), 0);
    const State state = point.values().state;
    if (model_.root == RootDistribution::equilibrium && !(state.rates.duplication < state.rates.loss))
        return log_zero;
    const Coefficients coefficients = observed_coefficients(model_, state);
    double value = 0;
    if (coordinates.empty()) {
        value = surrogate_->log_likelihood(state.tree, coefficients);
    } else {
        CoefficientSlopes slopes;
        value = surrogate_->log_likelihood(state.tree, coefficients, point.nodes_for(coordinates), slopes);
        gradient = point.gradient(coordinates, state_slopes(model_, state, coefficients, std::move(slopes)));
    }
    if (giant_kernel_ && std::isfinite(value)) {
        constexpr double step = 1e-4;
        const double here = of_giants(point);
        giant_kernel_->accept();
        value += here;
        MlPoint shifted = point;
        for (std::size_t i = 0; i < coordinates.size(); ++i) {
            shifted.x[coordinates[i]] += step;
            gradient[i] += (of_giants(shifted) - here) / step;
            shifted.x = point.x;
        }
    }
    for (double& slope : gradient) slope = std::isfinite(slope) ? slope : 0;
    return std::isfinite(value) ? value : log_zero;
}

}  // namespace genetide
