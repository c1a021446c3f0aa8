#include "history/ancestry/sample_plan.hpp"

#include <algorithm>

#include "core/clock.hpp"
#include "history/ancestry/family_posterior.hpp"
#include "history/ancestry/unobserved.hpp"
#include "input/split_keys.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

constexpr int fewest_root_places = 20;
constexpr int wanted_per_clade = 10;

PlannedSample planned(State state, const Rooting& rooting, double root_place) {
    const Tree& reported = rooting.tree;
    if (rooting.reroots)
        state.tree = rooted_like(state.tree, rooting.keeps_roots ? state.tree : reported, root_place);
    std::vector<int> node_of = match_clades(reported, state.tree);
    const auto is_held = [&](int node) { return node_of[node] != no_node; };
    if (rooting.slides() && !rooting.keeps_roots &&
        !std::ranges::all_of(reported[reported.root].children, is_held)) {
        node_of[reported.root] = no_node;
    }
    return {std::move(state), std::move(node_of)};
}

/// Adds to the plan the parts of `sample` that hold a clade with fewer than `wanted_per_clade` uses.
void add_for_rare_clades(SamplePlan& plan, PlannedSample sample) {
    for (int node = 0; node < plan.uses.size(); ++node) {
        if (plan.uses[node] >= std::min(wanted_per_clade, plan.even)) sample.node_of[node] = no_node;
        if (sample.node_of[node] != no_node) ++plan.uses[node];
    }
    plan.samples.push_back(std::move(sample));
}

/// Round by round, so that the rarest clades come first.
void cover_rare_clades(SamplePlan& plan, std::span<const State> states, const Rooting& rooting,
                       std::vector<std::vector<int>> holders, std::vector<bool> used) {
    Random random(1);
    for (int wanted = 1; wanted <= std::min(wanted_per_clade, plan.even); ++wanted) {
        for (int node = 0; node < holders.size(); ++node) {
            if (plan.uses[node] >= wanted || plan.samples.size() >= 2 * plan.even) continue;
            std::erase_if(holders[node], [&](int state) { return used[state]; });
            if (holders[node].empty()) continue;
            const int state = holders[node][random.below(holders[node].size())];
            used[state] = true;
            add_for_rare_clades(plan, planned(states[state], rooting, random.uniform()));
        }
    }
}

void add_stand_ins(SamplePlan& plan, const Tree& reported) {
    for (const int node : reported.postorder()) {
        if (plan.uses[node] > 0) continue;
        const std::vector<int> genomes = genomes_below(reported, node);
        for (int i = 0; i < plan.even; ++i) {
            plan.samples[i].node_of[node] = last_common_ancestor(plan.samples[i].state.tree, genomes);
        }
        plan.uses[node] = plan.even;
        plan.stand_in[node] = true;
    }
}

}  // namespace

std::vector<int> match_clades(const Tree& reported, const Tree& tree) {
    return places_among(clade_keys(reported), clade_keys(tree));
}

SamplePlan plan_samples(std::span<const State> states, const Rooting& rooting, int count, int together) {
    const int nodes = rooting.tree.size();
    const auto available = static_cast<int>(states.size());
    SamplePlan plan;
    plan.even = std::min(count, std::max(available, rooting.slides() ? fewest_root_places : 1));
    plan.even = std::max(plan.even / together, 1) * together;
    plan.uses.resize(nodes);
    plan.stand_in.resize(nodes);

    std::vector<std::vector<int>> holders(nodes);
    for (int state = 0; state < available; ++state) {
        const std::vector<int> node_of = planned(states[state], rooting, 0.5).node_of;
        for (int node = 0; node < nodes; ++node) {
            if (node_of[node] != no_node) holders[node].push_back(state);
        }
    }
    for (const auto& holding : holders)
        plan.support.push_back(static_cast<double>(holding.size()) / available);

    std::vector<bool> used(available);
    // The root's place is independent of a chain's state, so that one even grid serves for both. States that
    // are in the order of their trees need two grids, each in a random order.
    auto grid = [together, random = Random(1)](int points) mutable {
        std::vector<double> places(points);
        for (int i = 0; i < points; ++i) {
            places[i] = (i + 0.5) / points;
            if (together > 1) std::swap(places[i], places[random.below(i + 1)]);
        }
        return places;
    };
    const auto of_states = grid(plan.even / together);
    const auto of_roots = grid(plan.even);
    for (int i = 0; i < plan.even; ++i) {
        const int state =
            static_cast<int>(of_states[i / together] * available) / together * together + i % together;
        used[state] = true;
        plan.samples.push_back(planned(states[state], rooting, of_roots[i]));
        for (int node = 0; node < nodes; ++node) plan.uses[node] += plan.samples[i].node_of[node] != no_node;
    }
    cover_rare_clades(plan, states, rooting, std::move(holders), std::move(used));
    add_stand_ins(plan, rooting.tree);
    return plan;
}

Effort::Effort(const Model& model, const Table& table) {
    const int nodes = 2 * table.genome_count();
    per_sample = posterior_cost(Rows(table), model) + UnobservedFamilies(model, table).cost(nodes);
    const double pairs = 1.0 * nodes * table.family_count();
    writing = 4e-7 * pairs;
    simulating = std::clamp(2e-5 * pairs, 0.2, std::max(2.0, 5e-7 * pairs));
}

int Effort::default_samples() const {
    constexpr double budget = 2.5;
    return static_cast<int>(std::clamp(budget / per_sample, 16.0, 400.0));
}

double Effort::try_out(const Model& model, const Table& table, const State& state, const StopSignal& stop) {
    const int step = std::max(1, table.family_count() / 256);
    std::vector<int> families;
    for (int family = 0; family < table.family_count(); family += step) families.push_back(family);
    const Deadline clock;
    FamilyPosteriors posteriors(select_families(table, families), model, 0, static_cast<int>(families.size()),
                                stop);
    posteriors.visit(state, 1e-4, [](int /*row*/, int /*block*/, const FamilyPosterior& /*unused*/) {});
    const double guessed = posterior_cost(posteriors.rows, model);
    const double needed = posterior_cost(posteriors.rows, model, posteriors.bounds());
    per_sample *= needed / guessed;
    // The second term is the setting up, which a few rows cannot spread.
    return std::max(clock.elapsed() / (needed + 0.003), 0.25);
}

}  // namespace genetide
