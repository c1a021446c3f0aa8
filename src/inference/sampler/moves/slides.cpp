// NNI and SPR: a subtree slides across one inner branch, or on across several.
//
// The first branch to cross is drawn with a weight that favours short ones, then one of the four subtrees
// around it, then one of the two branches beyond. Where that is a free inner branch, an SPR goes on with
// probability 1/2, to one of the two beyond that. The way back starts with the last branch, makes the same
// number of the same choices, and has to stop on the branch that was left behind. So the Hastings ratio is
//     P'(last branch) / P(first branch)  *  P(stop on the one left behind) / P(stop where it stopped).
//
// A plain move leaves every branch its coordinates. A guided one adds m' - m to those around the path, where
// m and m' are their optima in the old and the new topology. These are climbed to from the warm-up's peak,
// and so depend only on what the move leaves alone: the way back finds the same two, and a shift keeps
// volume.
#include <cmath>
#include <numeric>

#include "inference/fit/optimiser.hpp"
#include "inference/posterior/slide.hpp"
#include "inference/sampler/move.hpp"

namespace genetide {
namespace {

/// A branch is weak if few events happened on it.
std::vector<double> crossing_probabilities(const Parameters& parameters, const Point& point) {
    const auto is_free = parameters.topologies().free_branches(point.tree);
    std::vector<double> weights(is_free.begin(), is_free.end());
    for (int node = 0; node < point.tree.size() && parameters.has_lengths(); ++node) {
        if (is_free[node])
            weights[node] /=
                10 + (parameters.genes() + 25) * parameters.lengths().length(*point.branch(node));
    }
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double& weight : weights) weight /= sum;
    return weights;
}

std::vector<double> local_optimum(Point point, const std::vector<int>& nodes, const MoveContext& context) {
    context.tuning.mass.curvature.copy_from_peak(context.parameters(), point, nodes);
    optimise_branches(context.density, point, nodes, {10, 0.2});
    return Selection{0, nodes}.read(point);
}

Proposal slide_subtree(Point& point, const MoveContext& context, double go_on, bool is_guided) {
    Random& random = context.random;
    Tree& tree = point.tree;
    const Point before = point;
    const auto is_free = context.parameters().topologies().free_branches(tree);
    const auto forth = crossing_probabilities(context.parameters(), point);
    std::vector<int> crossed{random.choose(forth)};
    const BranchEnd side{crossed[0], random.below(2) == 0};
    const BranchEnd end = end_at(tree, side, branches_beside(tree, side)[random.below(2)]);
    const int behind = third_branch(tree, end, crossed[0]);
    int onto = no_node;
    while (true) {
        onto = branches_beside(tree, end_at(tree, end, crossed.back(), true))[random.below(2)];
        slide(tree, end, crossed.back(), onto);
        if (!is_free[onto] || random.uniform() >= go_on) break;
        crossed.push_back(onto);
    }
    if (is_guided) {
        const Selection near{0, with_neighbours(tree, crossed)};
        const auto old_optimum = local_optimum(before, near.nodes, context);
        near.shift(point, local_optimum(point, near.nodes, context));
        near.shift(point, old_optimum, -1);
    }
    const auto stop = [&](int branch) { return is_free[branch] ? 1 - go_on : 1; };
    const auto back = crossing_probabilities(context.parameters(), point);
    return {{std::log(back[crossed.back()] / forth[crossed.front()]), std::log(stop(behind) / stop(onto))}};
}

}  // namespace

void add_slide_moves(const Parameters& parameters, Moves& moves) {
    if (parameters.topologies().are_one()) return;
    const auto add = [&](const char* name, double go_on, bool is_guided, double per_iteration) {
        const auto propose = [=](Point& point, const MoveContext& context) {
            return slide_subtree(point, context, go_on, is_guided);
        };
        moves.push_back({name, propose, per_iteration});
    };
    const double genomes = parameters.topologies().outline().leaf_count;
    // With few genes most branches are uncertain, and the plain moves are cheap and do well.
    const double plain = 1 + genomes / (1 + parameters.genes() / 100);
    add("NNI", 0, false, plain);
    add("SPR", 0.5, false, plain / 2);
    if (parameters.per_branch() == 0) return;
    // The more coordinates a branch has, the dearer are the two climbs.
    const double guided = std::max(1.0, genomes / 100) * std::min(1.0, 3.0 / parameters.per_branch());
    add("guided NNI", 0, true, 0.25 * guided);
    add("guided SPR", 0.5, true, 0.1 * guided);
}

}  // namespace genetide
