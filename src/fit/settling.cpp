#include "fit/settling.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {
namespace {

void estimate_spreads(const Parameters& parameters, Point& point) {
    const Globals& globals = parameters.globals();
    const State state = parameters.values(point).state;
    const Selection all = parameters.everything(point.tree);
    std::vector<double> precisions(all.globals, parameters.global_precision());
    for (const int node : all.nodes)
        std::ranges::copy(parameters.rough_precision(point, state, node).diagonal,
                          std::back_inserter(precisions));
    const auto x = all.read(point);
    const auto spreads = parameters.spreads_of(all);
    for (int spread = all.globals; spread < globals.size(); ++spread) {
        const Variate& own = globals.variate(spread);
        double squares = 0;
        for (std::size_t i = 0; i < x.size(); ++i)
            squares += spreads[i] == own.parameter ? x[i] * x[i] + 1 / precisions[i] : 0;
        const double value =
            std::sqrt(squares / static_cast<double>(std::ranges::count(spreads, own.parameter)));
        point.globals[spread] = globals.coordinate(
            spread, std::clamp(value, own.prior.quantile(0.002), own.prior.quantile(0.998)));
    }
}

}  // namespace

Settling::Settling(const Parameters& parameters, Point start)
    : climb_(std::move(start), {}, {}, {0}),
      rounds_left_(parameters.globals().size() == parameters.globals().without_spreads() ? 0 : 3) {}

void Settling::step(Density& density, Random& random) {
    climb_.step(density, random);
    if (!climb_.is_done() || rounds_left_ == 0) return;
    --rounds_left_;
    Point point = climb_.peak().point;
    estimate_spreads(density.parameters(), point);
    climb_ = Climb(std::move(point), climb_.bounds(), {}, {0});
}

}  // namespace genetide
