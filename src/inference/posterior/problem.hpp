#pragma once

#include <optional>

#include <memory>
#include "input/tree.hpp"
#include "model/prior/priors.hpp"
#include "model/process/model.hpp"

namespace genetide {

/// With a table, this defines a posterior.
struct Problem {
    Model model;
    Priors priors;
    /// Fixes the topology, and with Model::dated the lengths. As the user rooted it.
    std::optional<Tree> tree;
    /// A partly resolved tree whose splits, or clades in a rooted model, every tree must have. A leaf without
    /// a parent is a genome that it leaves free, and that does not count in its splits.
    std::optional<Tree> constraint;
    /// The trees that a run averages over. `tree` is then the most central of them, on which all else is
    /// done.
    std::shared_ptr<const WeightedTrees> tree_sample{};
    /// If not, a rooted model too takes only the constraint's splits, and infers the root.
    bool constraint_has_root = true;
};

}  // namespace genetide
