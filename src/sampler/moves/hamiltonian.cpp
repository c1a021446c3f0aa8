// All continuous parameters at once, along a leapfrog trajectory.
//
// With the precision L L', the momentum p is standard normal, a kick adds a multiple of L^-1 times the
// gradient to it, and a drift adds a multiple of L'^-1 p to the coordinates. Both are shears, so volume is
// kept, and with p negated the end leads back to the start, for any gradient that is a function of the point.
// L depends on nothing that moves. All this is in the coordinates of a chart, so the Hastings ratio is that
// of the momentum's densities times that of the chart's Jacobians.
//
// For a step h the multiples are tan(h / 2) and sin(h), in place of the usual h / 2 and h. For a normal
// distribution with that precision, wherever its centre, the three shears are then exactly its rotation by h.
// So only the posterior's departure from it limits the step, and where there is little, one gradient gives a
// new draw.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "sampler/move.hpp"

namespace genetide {
namespace {

constexpr double most_leaps = 50;

double squared_norm(const std::vector<double>& x) {
    return std::inner_product(x.begin(), x.end(), x.begin(), 0.0);
}

std::optional<Proposal> leapfrog(Point& point, const MoveContext& context) {
    Density& density = context.density;
    const Selection all = context.parameters().everything(point.tree);
    const Metric& metric = context.tuning.mass.metric(context.parameters(), point.tree, point.globals);
    Density::Slope slope = density.slope_at(point);
    if (slope.score.log_prior == log_zero) return std::nullopt;
    std::vector<double> momentum(slope.gradient.size());
    for (double& p : momentum) p = context.random.normal();
    const double first_kinetic = squared_norm(momentum) / 2;
    const Chart chart = context.tuning.mass.chart(context.parameters(), point);
    std::vector<double> place = chart.read(point);
    const double first_jacobian = chart.log_jacobian(place);
    const double first_energy = first_kinetic - density.guide(slope.score) - first_jacobian;

    // A quarter of a period decorrelates a normal distribution; half of one would only mirror the point and
    // leave its likelihood as it was. Where steps must be short the posterior is not normal, and its widest
    // directions need longer. A shorter step now and then gets out of places stiffer than the peak.
    const double roughness = std::clamp((0.6 - context.step) / 0.3, 0.0, 1.0);
    const double duration = 1.3 + (0.6 + 0.9 * roughness) * context.random.uniform();
    const int leaps =
        static_cast<int>(std::min(std::ceil(duration / std::min(context.step, 1.9)), most_leaps));
    const double step =
        std::min(duration / leaps, context.step) *
        (context.random.uniform() < 0.05 ? 0.25 : 1 + roughness * (0.6 * context.random.uniform() - 0.3));
    auto force = metric.whiten(chart.gradient(place, slope.gradient));
    const auto half_kick = [&] {
        for (std::size_t i = 0; i < force.size(); ++i) momentum[i] += std::tan(step / 2) * force[i];
    };
    for (int leap = 1; leap <= leaps; ++leap) {
        half_kick();
        for (std::size_t i = 0; const double drift : metric.unwhiten(momentum))
            place[i++] += std::sin(step) * drift;
        chart.place(place, point);
        if (leap == leaps) {
            slope =
                density.slope_at(point);  // The next trajectory most likely starts from one of the two ends.
        } else {
            slope.score = density.surrogate(point, all, slope.gradient);
        }
        if (slope.score.log_prior == log_zero) return std::nullopt;
        const auto gradient = chart.gradient(place, slope.gradient);
        force = metric.whiten(gradient);
        half_kick();
        const double error = squared_norm(momentum) / 2 - density.guide(slope.score) -
                             chart.log_jacobian(place) - first_energy;
        if (!(error < 1e3)) return std::nullopt;
        if (context.tuning.refinement != nullptr && roughness > 0 && leap % 2 == 0 && error < 10) {
            context.tuning.refinement->observe(context.parameters(), context.tuning.mass.curvature, point,
                                               place, gradient);
        }
    }
    return Proposal{{first_kinetic - squared_norm(momentum) / 2, chart.log_jacobian(place) - first_jacobian},
                    true,
                    slope.score};
}

}  // namespace

void add_hamiltonian_move(const Parameters& parameters, Moves& moves) {
    const bool is_hierarchical = parameters.globals().size() > parameters.globals().without_spreads();
    if (parameters.globals().without_spreads() + parameters.per_branch() > 0)
        moves.push_back(
            {"Hamiltonian", leapfrog, 1, is_hierarchical ? 0.1 : 0.4, is_hierarchical ? 0.78 : 0.87});
}

}  // namespace genetide
