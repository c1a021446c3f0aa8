// How many posterior samples a reconstruction can afford.
#pragma once

#include "core/cancelled.hpp"
#include "data/table.hpp"
#include "model/model.hpp"

namespace genetide {

/// Rough seconds on one core, from the problem's size alone.
struct Effort {
    Effort(const Model& model, const Table& table);

    /// Works through a few families, and corrects `per_sample` for the bounds on copy numbers that these
    /// rates call for; the clock has no part in that. Returns how much slower than assumed the machine is
    /// just now.
    double try_out(const Model& model, const Table& table, const State& state, const StopSignal& stop);

    /// As many as a few seconds allow, within bounds.
    [[nodiscard]] int default_samples() const;

    double per_sample = 0;
    double writing = 0;
    double simulating = 0;
};

}  // namespace genetide
