// A jump from the warm-up's book: to a rival resolution of one region, to a side peak, or to another peak
// altogether.
//
// A jump is drawn with a fixed weight, is its own inverse and only shifts coordinates, so it has no Hastings
// term.
#include <algorithm>

#include "inference/sampler/move.hpp"

namespace genetide {
namespace {

std::optional<Proposal> jump_by_the_book(Point& point, const MoveContext& context) {
    const JumpBook& book = context.tuning.jumps;
    const Jump& jump = book.jumps()[context.random.choose(book.weights())];
    auto moved = across(context.parameters(), jump, point);
    if (!moved) return std::nullopt;
    point = std::move(*moved);
    return Proposal();
}

}  // namespace

void add_jump_move(const Parameters& parameters, const JumpBook& jumps, Moves& moves) {
    if (parameters.topologies().are_one() && !parameters.model().has_side_peaks) return;
    // With few genes the book is long, and plain moves do as well.
    moves.push_back({"jump", jump_by_the_book, std::min(jumps.total_weight(), 2 + parameters.genes() / 20)});
}

}  // namespace genetide
