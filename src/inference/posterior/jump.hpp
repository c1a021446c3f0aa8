// The difference between two points, in a form that can be added to any tree that has room for it.
#pragma once

#include <optional>
#include <vector>

#include "inference/posterior/parameters.hpp"

namespace genetide {

struct Jump {
    /// A split that gives way to another, which takes over its branch. Each is the genomes of a clade, or in
    /// an unrooted tree those of the side without genome 0.
    struct Exchange {
        std::vector<int> from;
        std::vector<int> to;

        void serialize(auto& archive) { archive("from", from, "to", to); }
    };

    /// Added to the coordinates of a branch, if the tree has it before the jump.
    struct Shift {
        SplitKey key = 0;
        std::vector<double> by;
        double middle = 0;  ///< The product of `by` with the coordinates halfway between the two points.

        void serialize(auto& archive) { archive("key", key, "by", by, "middle", middle); }
    };

    std::vector<Exchange> exchanges;
    std::vector<Shift> shifts;
    std::vector<double> global_shift;

    /// The same for all jumps that exchange the same splits, in either direction. One that exchanges none
    /// goes by its largest shift.
    [[nodiscard]] SplitKey key() const;

    void serialize(auto& archive) {
        archive("exchanges", exchanges, "shifts", shifts, "global_shift", global_shift);
    }
};

/// The jump that turns one point into the other, less the spreads and the shifts that are too small to
/// matter.
Jump jump_between(const Parameters& parameters, const Point& from, const Point& to);

/// The same difference as one jump for each connected region in which the topologies differ. Each shifts only
/// the branches in and around its region.
std::vector<Jump> regional_jumps(const Parameters& parameters, const Point& from, const Point& to);

/// False, with the point spoilt, if the tree lacks a split that is to go or has one that conflicts with a new
/// one. Otherwise the same jump with the other value of `backwards` restores the point.
bool apply_jump(const Parameters& parameters, const Jump& jump, bool backwards, Point& point);

/// The point at the jump's other end, if it has one in this tree. From there the same call leads back.
std::optional<Point> across(const Parameters& parameters, const Jump& jump, const Point& point);

}  // namespace genetide
