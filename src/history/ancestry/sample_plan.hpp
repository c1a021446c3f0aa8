// Which posterior samples are worked through, and which of their nodes stands for which clade.
#pragma once

#include <span>
#include <vector>

#include "core/parallel.hpp"
#include "history/ancestry/rooting.hpp"
#include "input/table.hpp"
#include "model/process/model.hpp"

namespace genetide {

struct PlannedSample {
    State state;  ///< Rooted.
    /// Per node of the reported tree, the node of this state that counts towards it, or no_node.
    std::vector<int> node_of;
};

struct SamplePlan {
    /// First those spread evenly over the posterior, then those taken for a rare clade's sake.
    std::vector<PlannedSample> samples;
    int even = 0;

    /// Per node of the reported tree.
    std::vector<double> support;  ///< The share of all states that hold its clade.
    std::vector<int> uses;        ///< The samples that count towards it; at least 1.
    std::vector<bool> stand_in;   ///< None holds it, so that the ancestor of its genomes stands in.

    [[nodiscard]] std::span<const PlannedSample> even_samples() const {
        return std::span(samples).first(even);
    }
};

/// Takes about `count` of the states evenly, and for rare clades at most as many more.
/// So many neighbouring states belong `together`, and are taken together.
SamplePlan plan_samples(std::span<const State> states, const Rooting& rooting, int count, int together = 1);

/// Per node of `reported`, the node of `tree` with the same genomes below it, or no_node.
std::vector<int> match_clades(const Tree& reported, const Tree& tree);

// How many posterior samples a reconstruction can afford.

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
