// A jump from the warm-up's book: to a rival resolution of one region, to a side peak, or to another peak
// altogether.
//
// A jump is drawn with a fixed weight. At most one of its two directions fits a tree, the other then fits the
// result, and coordinates are only shifted. The move is its own inverse and has no Hastings term. If it
// changes no split, both directions fit, and they are equally likely.
#include <algorithm>

#include "sampler/move.hpp"

namespace genetide {
namespace {

std::optional<Proposal> jump_by_the_book(Point& point, const MoveContext& context) {
    const JumpBook& book = context.tuning.jumps;
    const Jump& jump = book.jumps()[context.random.choose(book.weights())];
    const bool is_turned = jump.exchanges.empty() && context.random.below(2) == 0;
    for (const bool backwards : {is_turned, !is_turned}) {
        Point moved = point;
        if (!apply_jump(context.parameters(), jump, backwards, moved)) continue;
        point = std::move(moved);
        return Proposal();
    }
    return std::nullopt;
}

}  // namespace

void add_jump_move(const Parameters& parameters, const JumpBook& jumps, Moves& moves) {
    if (parameters.topologies().are_one() && !parameters.model().has_side_peaks) return;
    // With few genes the book is long, and plain moves do as well.
    moves.push_back({"jump", jump_by_the_book, std::min(jumps.total_weight(), 2 + parameters.genes() / 20)});
}

}  // namespace genetide
