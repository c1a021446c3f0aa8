// Random-walk moves. The chain's density is that of the coordinates, so a symmetric step in one of them,
// which scales its parameter, has no Hastings term.
#include <algorithm>
#include <cmath>
#include <utility>

#include "sampler/move.hpp"

namespace genetide {
namespace {

void step_of_branch(Point& point, int part, const MoveContext& context) {
    const int node = context.random.below(point.tree.size() - 1);
    point.branch(node < point.tree.root ? node : node + 1)[part] += context.step * bactrian(context.random);
}

// Every log length moves by the same amount, which keeps volume among the log lengths. Among the coordinates
// the Jacobian is the product of (d ln length / dx before) / (the same after).
std::optional<Proposal> scale_tree(Point& point, const MoveContext& context) {
    const Lengths& lengths = context.parameters().lengths();
    const double factor = std::exp(context.step * bactrian(context.random));
    Proposal proposal;
    for (int node = 0; node < point.tree.size(); ++node) {
        if (node == point.tree.root) continue;
        double& x = *point.branch(node);
        const double length = factor * lengths.length(x);
        const double before = std::exchange(x, lengths.coordinate(length));
        if (!(std::abs(lengths.length(x) / length - 1) < 1e-9))
            return std::nullopt;  // Outside the prior's range.
        proposal.log_ratio[0] += std::log(lengths.log_slope(before) / lengths.log_slope(x));
    }
    return proposal;
}

}  // namespace

void add_scaler_moves(const Parameters& parameters, Moves& moves) {
    const double typical_error = 3 / std::sqrt(parameters.genes() + 9);
    const int globals = parameters.globals().without_spreads();
    for (int i = 0; i < globals; ++i) {
        const auto propose = [i](Point& point, const MoveContext& context) {
            point.globals[i] += context.step * bactrian(context.random);
            return Proposal();
        };
        moves.push_back(
            {parameters.globals().variate(i).name, propose, std::min(0.3, 1.0 / globals), typical_error});
    }
    for (int part = 0; part < parameters.per_branch(); ++part) {
        const int factor = part - parameters.first_factor();
        const auto propose = [part](Point& point, const MoveContext& context) {
            step_of_branch(point, part, context);
            return Proposal();
        };
        moves.push_back({std::string("branch ") + (factor < 0 ? "length" : parameters.factor(part).name),
                         propose, 0.5, factor < 0 ? typical_error / 3 : 0.5});
    }
    if (parameters.has_lengths()) moves.push_back({"tree scale", scale_tree, 0.3, typical_error / 3});
}

}  // namespace genetide
