#include "inference/fit/settling.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {
namespace {

/// MacKay's (1992) rule: a spread is the root mean square of its coordinates, counting only as many as the
/// table determines. The others are the trace of their covariance over the spread's square, which the
/// response to one random force estimates (Hutchinson 1990). False if no spread has changed much.
bool estimate_spreads(Density& density, Point& point, Random& random) {
    const Parameters& parameters = density.parameters();
    const Globals& globals = parameters.globals();
    const State state = parameters.values(point).state;
    const Selection all = parameters.everything(point.tree);
    const auto x = all.read(point);
    const auto spreads = parameters.spreads_of(all);
    std::vector<double> force(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
        if (spreads[i] != no_parameter)
            force[i] = (random.uniform() < 0.5 ? -1 : 1) / state.globals[spreads[i]];
    }
    const auto moved = response(density, point, force);
    bool has_changed = false;
    for (int spread = all.globals; spread < globals.size(); ++spread) {
        const Variate& own = globals.variate(spread);
        const double before = state.globals[own.parameter];
        // One more coordinate, of the present size, holds a spread of which the table says nothing.
        double squares = before * before;
        double determined = 0;
        for (std::size_t i = 0; i < x.size(); ++i) {
            if (spreads[i] != own.parameter) continue;
            squares += x[i] * x[i];
            determined += 1 - force[i] * moved[i];
        }
        const double value = std::clamp(
            std::clamp(std::sqrt(squares / (1 + std::max(determined, 0.0))), before / 2, before * 1.5),
            own.prior.quantile(0.002), own.prior.quantile(0.998));
        has_changed = has_changed || std::abs(value / before - 1) > 0.15;
        point.globals[spread] = globals.coordinate(spread, value);
    }
    return has_changed;
}

}  // namespace

Settling::Settling(const Parameters& parameters, Point start, bool is_rough)
    : climb_(std::move(start), {}, {}, {0}),
      rounds_left_(parameters.globals().size() == parameters.globals().without_spreads() ? 0
                   : is_rough                                                            ? 2
                                                                                         : 5) {
    if (is_rough) climb_.be_rough();
}

void Settling::step(Density& density, Random& random) {
    climb_.step(density, random);
    if (!climb_.is_done() || rounds_left_ == 0 || climb_.peak().value == log_zero) return;
    Point point = climb_.peak().point;
    density.use_bounds(climb_.bounds());  // Differences of the gradient need full precision.
    rounds_left_ = estimate_spreads(density, point, random) ? rounds_left_ - 1 : 0;
    climb_.go_on_from(std::move(point));
}

}  // namespace genetide
