// A spread s, the standard deviation of some coordinates' prior. Where the data pin those down it mixes best
// with them held, and where the data say little with them scaled along. Real tables have both kinds at once.
//
// Let the posterior at the peak be normal with mean m and covariance C, and let A = C D / s^2, where D picks
// out the coordinates that s spreads. As ln s grows, m moves by 2 A m, and the deviations x - m by A (x - m).
// So the flow dx / d ln s = A (x + m) carries each point to its like under the new spread. It is the same for
// all points, so a step t in the spread's coordinate is undone by -t, and its Jacobian is exp(t trace A).
// The flow is in the coordinates of the chart, whose Jacobian is a further factor.
#include <algorithm>
#include <cmath>

#include "inference/sampler/move.hpp"

namespace genetide {
namespace {

std::optional<Proposal> carry_with_spread(Point& point, int spread, const MoveContext& context) {
    const Parameters& parameters = context.parameters();
    const Curvature& curvature = context.tuning.mass.curvature;
    const Metric& metric = context.tuning.mass.metric(parameters, point.tree, curvature.peak().globals);
    const Selection all = parameters.everything(point.tree);
    const double time = context.step * bactrian(context.random);
    const auto spreads = parameters.spreads_of(all);
    const int parameter = parameters.globals().variate(spread).parameter;
    // No variance exceeds the prior's, unless the peak is so flat that its curvature misleads.
    double variance = 0;
    for (std::size_t i = 0; i < spreads.size(); ++i)
        variance += spreads[i] == parameter ? metric.variances()[i] : 0;
    const double rate =
        time / std::max(std::pow(parameters.globals().value(spread, curvature.peak().globals[spread]), 2),
                        variance / static_cast<double>(std::ranges::count(spreads, parameter)));
    const auto picked = [&](std::size_t i) { return spreads[i] == parameter ? rate : 0; };

    const Chart chart = context.tuning.mass.chart(parameters, point);
    std::vector<double> place = chart.read(point);
    const double first_jacobian = chart.log_jacobian(place);
    std::vector<double> term = place;
    for (std::size_t i = 0; const double at_peak : chart.origin()) term[i++] += 2 * at_peak;
    Proposal proposal;
    for (std::size_t i = 0; i < term.size(); ++i) proposal.log_ratio[0] += picked(i) * metric.variances()[i];
    point.globals[spread] += time;
    // The series of (exp(t A) - 1) (x + m).
    for (int order = 1; order < 40; ++order) {
        for (std::size_t i = 0; i < term.size(); ++i) term[i] *= picked(i) / order;
        term = metric.solve(std::move(term));
        for (std::size_t i = 0; i < term.size(); ++i) place[i] += term[i];
        if (std::ranges::any_of(term, [](double x) { return std::abs(x) > 1e-12; })) continue;
        chart.place(place, point);
        proposal.log_ratio[0] += chart.log_jacobian(place) - first_jacobian;
        return proposal;
    }
    return std::nullopt;
}

/// Far below the peak's spread, or below the error of a count of a tenth of the genes, the table says little
/// of the coordinates, and they can simply scale along. That is asked of the middle of the step, which is the
/// same for the way back.
std::optional<Proposal> scale_with_small_spread(Point& point, int spread, const MoveContext& context) {
    const Parameters& parameters = context.parameters();
    const Globals& globals = parameters.globals();
    const double before = globals.value(spread, point.globals[spread]);
    const double after = globals.value(spread, point.globals[spread] += 0.7 * bactrian(context.random));
    const double at_peak = globals.value(spread, context.tuning.mass.curvature.peak().globals[spread]);
    if (std::sqrt(before * after) > std::max(0.6 * at_peak, 3 / std::sqrt(parameters.genes() + 9)))
        return std::nullopt;
    const Selection all = parameters.everything(point.tree);
    const auto spreads = parameters.spreads_of(all);
    std::vector<double> shift = all.read(point);
    Proposal proposal;
    for (std::size_t i = 0; i < shift.size(); ++i) {
        const bool is_spread = spreads[i] == globals.variate(spread).parameter;
        shift[i] *= is_spread ? after / before - 1 : 0;
        proposal.log_ratio[0] += is_spread ? std::log(after / before) : 0;
    }
    all.shift(point, shift);
    return proposal;
}

}  // namespace

void add_spread_moves(const Parameters& parameters, Moves& moves) {
    const Tree& tree = parameters.topologies().outline();
    const Selection all = parameters.everything(tree);
    const auto spreads = parameters.spreads_of(all);
    for (int spread = parameters.globals().without_spreads(); spread < parameters.globals().size();
         ++spread) {
        const std::string& name = parameters.globals().variate(spread).name;
        const auto alone = [spread](Point& point, const MoveContext& context) -> std::optional<Proposal> {
            if (context.random.below(6) == 0) return scale_with_small_spread(point, spread, context);
            point.globals[spread] += context.step * bactrian(context.random);
            return Proposal{.touches_likelihood = false};
        };
        const auto along = [spread](Point& point, const MoveContext& context) {
            return carry_with_spread(point, spread, context);
        };
        moves.push_back({name, alone, 7, 0.15, 0.25});
        // The more coordinates a spread has, the less it can move alone.
        const auto count = std::ranges::count(spreads, parameters.globals().variate(spread).parameter);
        const double per_branch = static_cast<double>(count) / static_cast<double>(all.nodes.size());
        moves.push_back({name + " and factors", along, std::sqrt(per_branch), 0.1});
    }
}

}  // namespace genetide
