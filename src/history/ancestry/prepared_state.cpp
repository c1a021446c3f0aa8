#include "history/ancestry/prepared_state.hpp"

#include <algorithm>

#include "core/lists.hpp"
#include "likelihood/plan.hpp"
#include "model/process/observable.hpp"

namespace genetide {

PreparedState::PreparedState(const Model& model, const State& state, std::span<const int> missing)
    : tree(state.tree), coefficients(make_coefficients(model, state)), node_of(consecutive(tree.size())) {
    std::vector<Rates> errors = model.evolution(state).errors;
    for (Rates& events : errors)
        events.duplication = model.has_two_states ? -events.transfer : events.duplication;
    for (int leaf = 0; leaf < tree.leaf_count; ++leaf) {
        const double found = model.observation.share_found(leaf);
        if (found == 1 && errors.empty() && !contains(missing, leaf)) continue;
        std::vector<Branch> branches(
            coefficients.classes,
            thinned(errors.empty() ? Branch() : branch_from_events(errors[leaf]), found, 1 - found));
        std::swap_ranges(branches.begin(), branches.end(), &coefficients.at(leaf, 0));
        node_of[leaf] = add_operator(tree, coefficients, leaf, branches);
    }
}

double observable_share(const Model& model, const State& state, std::span<const int> missing) {
    const Coefficients coefficients = observed_coefficients(model, state);
    Observable observable(model.observation, state.tree, coefficients);
    double share = 0;
    for (int k = 0; k < coefficients.classes; ++k) {
        share += coefficients.weights[k] * observable.probability(k, missing);
    }
    return share;
}

}  // namespace genetide
