// A jump from the warm-up's table: to a rival resolution of one region, to a side peak, or to another peak
// altogether.
//
// A jump is drawn with a fixed weight, is its own inverse and only shifts coordinates, so it has no Hastings
// term.
#include <algorithm>

#include "inference/sampler/move.hpp"

namespace genetide {
namespace {

std::optional<Proposal> jump_from_the_table(Point& point, const MoveContext& context) {
    const JumpTable& jumps = context.tuning.jumps;
    const Jump& jump = jumps.jumps()[context.random.choose(jumps.weights())];
    auto moved = across(context.parameters(), jump, point);
    if (!moved) return std::nullopt;
    point = std::move(*moved);
    return Proposal();
}

}  // namespace

void add_jump_move(const Parameters& parameters, const JumpTable& jumps, Moves& moves) {
    if (parameters.topologies().are_one() && !parameters.model().has_side_peaks) return;
    // With few genes the jump table is long, and plain moves do as well.
    moves.push_back(
        {"jump", jump_from_the_table, std::min(jumps.total_weight(), 2 + parameters.genes() / 20)});
}

}  // namespace genetide
