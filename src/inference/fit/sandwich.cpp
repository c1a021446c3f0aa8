#include "inference/fit/sandwich.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "inference/fit/metric.hpp"
#include "inference/fit/optimiser.hpp"

namespace genetide {
namespace {

/// Of a parameter's transform, by Parameters::everything.
struct ParameterGradient {
    std::vector<double> derivatives;
    double own_variance = 0;  ///< What would remain if all those coordinates were known.
};

std::vector<ParameterGradient> gradients_of(const Parameters& parameters, const Columns& columns,
                                            const Point& centre, std::span<const double> pivot) {
    constexpr double step = 1e-6;
    const Selection all = parameters.everything(centre.tree);
    const auto x = all.read(centre);
    const auto spreads = parameters.spreads_of(all);
    const auto& places = columns.places();
    const auto values_at = [&](const Point& point) {
        const auto row = columns.row(parameters.values(point), 0, pivot);
        return std::vector(row.end() - std::ssize(places), row.end());
    };
    const auto values = values_at(centre);
    std::vector<ParameterGradient> gradients(places.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
        Point moved = centre;
        std::vector<double> shift(x.size());
        shift[i] = step;
        all.shift(moved, shift);
        const bool can_matter = i < all.globals || spreads[i] == no_parameter;
        const auto changed = can_matter ? values_at(moved) : values;
        for (std::size_t j = 0; j < places.size(); ++j) {
            const bool is_real =
                places[j] != no_parameter && parameters.model().table.globals[places[j]].is_real();
            gradients[j].derivatives.push_back((changed[j] - values[j]) / step / (is_real ? 1 : values[j]));
        }
    }
    // A spread follows the root mean square of what it spreads.
    for (std::size_t j = 0; j < places.size(); ++j) {
        const auto count = static_cast<double>(std::ranges::count(spreads, places[j]));
        if (places[j] == no_parameter || count == 0) continue;
        gradients[j].own_variance = 1 / (2 * count);
        for (std::size_t i = 0; i < x.size(); ++i)
            gradients[j].derivatives[i] =
                spreads[i] == places[j] ? x[i] / (count * values[j] * values[j]) : 0;
    }
    return gradients;
}

}  // namespace

std::vector<Scatter> scatter_among_tables(Density& density, const Columns& columns,
                                          const Curvature& curvature, std::span<const double> pivot,
                                          const StopSignal& stop) {
    const Parameters& parameters = density.parameters();
    const Rows& rows = density.rows();
    const Model& model = parameters.model();
    Point centre = curvature.peak();
    const Selection all = parameters.everything(centre.tree);
    const Metric metric(curvature.precision(parameters, centre.tree));
    const Preconditioner roughly = [&](std::vector<double> gradient) {
        return metric.solve(std::move(gradient));
    };
    Optimiser().climb(density, centre, all, {100, 0.01}, roughly);
    ExactKernel kernel(rows, model.observation, model.classes);
    kernel.stop_on(stop);
    const auto by_row = [&](const std::vector<double>& direction, double step) {
        throw_if(stop);
        Point point = centre;
        all.shift(point, direction, step);
        const GlobalValues values = parameters.values(point);
        std::vector<double> result(rows.size(), NAN);
        if (!std::isfinite(values.prior.total())) return result;
        kernel.accept(model, values.state);
        for (int row = 0; row < rows.size(); ++row) result[row] = kernel.log_likelihood(row);
        return result;
    };
    const auto at_centre = by_row(all.read(centre), 0);
    const auto families = static_cast<double>(rows.of_family().size());

    std::vector<Scatter> result;
    for (const auto& [derivatives, own_variance] : gradients_of(parameters, columns, centre, pivot)) {
        const auto direction = response(density, centre, derivatives, roughly);
        const double along =
            std::inner_product(derivatives.begin(), derivatives.end(), direction.begin(), 0.0);
        Scatter& scatter = result.emplace_back(Scatter{1, std::vector<double>(rows.size())});
        if (!(along > 0)) continue;
        const double step = 0.02 / std::sqrt(along);
        const auto above = by_row(direction, step);
        const auto below = by_row(direction, -step);
        const double variance = along + own_variance;
        double sum = 0;
        double excess = 0;
        for (int row = 0; row < rows.size(); ++row) {
            const double pull = (above[row] - below[row]) / (2 * step);
            const double bend = (above[row] - 2 * at_centre[row] + below[row]) / (step * step);
            // There is no number beside a wall of the prior, which then holds the parameter more than the
            // table.
            if (!std::isfinite(pull + bend)) continue;
            scatter.pulls[row] = pull / std::sqrt(variance);
            sum += rows[row].families * pull;
            excess += rows[row].families * (pull * pull + bend);
        }
        scatter.widening = std::sqrt(1 + std::max(excess - sum * sum / families, 0.0) / variance);
    }
    return result;
}

}  // namespace genetide
