#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/parallel.hpp"

namespace genetide {

/// Processes that evaluate one likelihood together, each a part of the families. This one is a team of one.
class Team {
public:
    Team() = default;
    Team(const Team&) = delete;
    Team& operator=(const Team&) = delete;
    virtual ~Team() = default;

    [[nodiscard]] virtual int size() const { return 1; }
    [[nodiscard]] virtual int rank() const { return 0; }
    /// Leaves the sum of all members' values with each. Every entry is zero in all members but one, so
    /// the order of the sum cannot change a bit.
    virtual void add_up(std::span<double> /*values*/) const {}

    [[nodiscard]] bool owns(int part) const { return part % size() == rank(); }

    /// Whether it holds in any member. All must ask.
    [[nodiscard]] bool any(bool holds) const {
        if (size() == 1) return holds;
        std::vector<double> votes(size());
        votes[rank()] = holds ? 1 : 0;
        add_up(votes);
        return std::ranges::count(votes, 1.0) > 0;
    }

    /// Has each member fill in its own part of `values`, and adds them up. A member that is cancelled still
    /// joins the sum, and then all throw.
    void fill_together(std::vector<double>& values, const std::function<void()>& fill) const {
        values.push_back(0);  // Several may set this, but all that matters is whether their sum is 0.
        try {
            fill();
        } catch (const Cancelled&) {
            values.back() = 1;
        }
        add_up(values);
        const bool is_cancelled = values.back() != 0;
        values.pop_back();
        if (is_cancelled) throw Cancelled();
    }

    static const Team& alone() {
        static const Team team;
        return team;
    }
};

}  // namespace genetide
