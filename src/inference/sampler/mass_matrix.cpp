#include "inference/sampler/mass_matrix.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {

const Metric& MassMatrix::metric(const Parameters& parameters, const Tree& tree,
                                 const std::vector<double>& globals) {
    constexpr double rounding = 0.4;
    const Globals& coordinates = parameters.globals();
    std::vector<int> key = curvature.places(parameters, tree);
    std::vector<double> tighter(parameters.model().table.globals.size());
    for (int i = coordinates.without_spreads(); i < coordinates.size(); ++i) {
        const double at_peak = coordinates.value(i, curvature.peak().globals[i]);
        const double below = std::log(at_peak / coordinates.value(i, globals[i])) / rounding;
        key.push_back(static_cast<int>(std::round(std::clamp(below, 0.0, 100.0))));
        tighter[coordinates.variate(i).parameter] =
            std::expm1(2 * rounding * key.back()) / (at_peak * at_peak);
    }
    auto found = std::ranges::find(metrics_, key, [](const auto& each) { return each.first; });
    if (found == metrics_.end()) {
        auto precision = curvature.precision(parameters, tree);
        const auto spreads = parameters.spreads_of(parameters.everything(tree));
        for (std::size_t i = 0; i < spreads.size(); ++i)
            precision[i * (spreads.size() + 1)] += spreads[i] == no_parameter ? 0 : tighter[spreads[i]];
        if (metrics_.size() == 3) metrics_.pop_back();
        found = metrics_.emplace(metrics_.end(), std::move(key),
                                 std::make_shared<const Metric>(std::move(precision)));
    }
    std::rotate(metrics_.begin(), found, found + 1);
    return *metrics_.front().second;
}

Chart MassMatrix::chart(const Parameters& parameters, const Point& point) const {
    Point centre{point.tree, curvature.peak().globals, point.branches};
    curvature.copy_from_peak(parameters, centre, parameters.everything(point.tree).nodes);
    return {parameters, std::move(centre)};
}

}  // namespace genetide
