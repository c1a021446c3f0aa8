// The spread of free branch factors. Where the data pin the factors down, it mixes best with them held;
// where the data say little, with the factors scaled along. Both moves are made.
#include <algorithm>
#include <cmath>

#include "sampler/move.hpp"

namespace genetide {
namespace {

// The spread's coordinate takes a symmetric step, and each of the n log factors is multiplied by the ratio c
// of the new spread to the old. The map is triangular, with Jacobian c^n.
Proposal scale_with_factors(Point& point, int spread, const MoveContext& context) {
    const Parameters& parameters = context.parameters();
    const Globals& globals = parameters.globals();
    const double before = globals.value(spread, point.globals[spread]);
    point.globals[spread] += context.step * bactrian(context.random);
    const double ratio = globals.value(spread, point.globals[spread]) / before;
    const Selection all = parameters.everything(point.tree);
    const auto spreads = parameters.spreads_of(all);
    const int own = globals.variate(spread).parameter;
    auto step = all.read(point);
    for (std::size_t i = 0; i < step.size(); ++i) step[i] *= spreads[i] == own ? ratio - 1 : 0;
    all.shift(point, step);
    return {{static_cast<double>(std::ranges::count(spreads, own)) * std::log(ratio)}};
}

}  // namespace

void add_spread_moves(const Parameters& parameters, Moves& moves) {
    for (int spread = parameters.globals().without_spreads(); spread < parameters.globals().size();
         ++spread) {
        const std::string& name = parameters.globals().variate(spread).name;
        const auto alone = [spread](Point& point, const MoveContext& context) {
            point.globals[spread] += context.step * bactrian(context.random);
            return Proposal{.touches_likelihood = false};
        };
        const auto along = [spread](Point& point, const MoveContext& context) {
            return scale_with_factors(point, spread, context);
        };
        moves.push_back({name, alone, 6, 0.15});
        moves.push_back({name + " and factors", along, 1, 0.05});
    }
}

}  // namespace genetide
