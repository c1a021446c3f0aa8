// A move changes a point and says how likely the way back is. The chain does the rest.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "inference/fit/jump_table.hpp"
#include "inference/posterior/density.hpp"
#include "inference/sampler/mass_matrix.hpp"
#include "inference/sampler/refinement.hpp"

namespace genetide {

/// What has been learned for the moves. It must not change within an iteration.
struct Tuning {
    MassMatrix& mass;
    const JumpTable& jumps;
    Refinement* refinement = nullptr;  ///< While it learns, what long trajectories report to.
};

struct MoveContext {
    Density& density;
    const Tuning& tuning;
    Random& random;
    double step;  ///< The move's own step size.

    [[nodiscard]] const Parameters& parameters() const { return density.parameters(); }
};

struct Proposal {
    /// The terms of the log Hastings ratio, Jacobians included; apart, so that a test can drop each.
    std::array<double, 2> log_ratio{};
    /// False if the likelihood cannot have changed. The kernels find out for themselves which branches have.
    bool touches_likelihood = true;
    /// Of the new point, if the move came by it anyway.
    std::optional<Score> score{};
    /// Made after the move's own step had failed, which its tuning must count as a rejection.
    bool is_retry = false;
};

struct Move {
    std::string name;
    /// Without a result the point may be spoilt, and the chain stays where it is.
    std::function<std::optional<Proposal>(Point&, const MoveContext&)> propose;
    double per_iteration = 1;  ///< On average.
    double first_step = 0;     ///< 0 if there is no step size to adapt.
    double aimed_acceptance = 0.3;
};

using Moves = std::vector<Move>;

// Each adds those of its moves that the problem has a use for.
void add_hamiltonian_move(const Parameters& parameters, Moves& moves);
void add_scaler_moves(const Parameters& parameters, Moves& moves);
void add_spread_moves(const Parameters& parameters, Moves& moves);
void add_slide_moves(const Parameters& parameters, Moves& moves);
void add_jump_move(const Parameters& parameters, const JumpTable& jumps, Moves& moves);

inline Moves all_moves(const Parameters& parameters, const JumpTable& jumps) {
    Moves moves;
    add_hamiltonian_move(parameters, moves);
    add_scaler_moves(parameters, moves);
    add_spread_moves(parameters, moves);
    add_slide_moves(parameters, moves);
    add_jump_move(parameters, jumps, moves);
    return moves;
}

/// A symmetric step with variance 1 that is seldom near 0 (Yang and Rodríguez 2013).
inline double bactrian(Random& random) {
    const double hump = random.uniform() < 0.5 ? -0.95 : 0.95;
    return hump + 0.31225 * random.normal();
}

}  // namespace genetide
