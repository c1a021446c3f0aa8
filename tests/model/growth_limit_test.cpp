#include <cmath>

#include "input/newick.hpp"
#include "model/process/derivatives.hpp"
#include "support/catch.hpp"

namespace genetide::test {
namespace {

State fast_state(const Model& model, double duplication) {
    State state = model.typical_state(parse_newick("((A:1,B:3):1,C:2);").tree);
    set_rates(state.globals, 0, {duplication, 1, 0.1});
    return state;
}

TEST_CASE("the richer models let no class more than double on an inner branch, and leave the others alone") {
    const auto growth = [](const ModelSpec& spec, double duplication) {
        const Model model(spec);
        const State state = fast_state(model, duplication);
        const Evolution evolution = model.evolution(state);
        const int inner = state.tree[0].parent;
        double largest = 0;
        for (int k = 0; k < model.classes; ++k) {
            const Rates events = evolution.rates(inner, k) * state.tree[inner].length;
            largest = std::max(largest, std::exp(events.duplication - events.loss));
            if (duplication < 0.1) CHECK(evolution.factors(inner, k).duplication == 1);
        }
        return largest;
    };
    for (const ModelSpec& spec : {ModelSpec{.family_rates = "lognormal:8"},
                                  ModelSpec{.family_rates = "gamma:4", .branch_rates = "by-family"}}) {
        CHECK(growth(spec, 9) == Approx(1.8).margin(0.22));
        CHECK(growth(spec, 0.05) < 1);
    }
    CHECK(growth({.family_rates = "gamma:4", .branch_rates = "free"}, 9) > 1000);
}

TEST_CASE("a deep branch may grow less than a shallow one") {
    const Tree tree = parse_newick("((((A:1,B:1):1,C:1):1,D:1):1,E:1);").tree;
    const Model model({.family_rates = "lognormal:8"});
    State state = model.typical_state(tree);
    set_rates(state.globals, 0, {1000, 1e-6, 0.1});
    const Evolution evolution = model.evolution(state);
    CHECK(evolution.rates(0, 0).duplication == Approx(2).epsilon(1e-3));
    for (int node = tree[0].parent, genomes = 2; node != tree.root; node = tree[node].parent, ++genomes)
        CHECK(evolution.rates(node, 0).duplication == Approx(1 / std::sqrt(genomes)).epsilon(1e-3));
}

TEST_CASE("a class's dispersion at the root rises with its duplication, but levels off") {
    const Model model({.family_rates = "lognormal:16"});
    State state = fast_state(model, 0.3);
    state.globals[model.table.find("duplicationLoading2")] = 4;
    auto classes = model.evolution(state).classes;
    std::ranges::sort(classes, {},
                      [](const FamilyClass& own) { return own.rates.duplication / own.rates.loss; });
    const double typical =
        state.globals[model.table.find("rootMean")] / state.globals[model.table.find("rootShape")];
    CHECK(std::ranges::is_sorted(classes, {}, &FamilyClass::root_dispersion));
    CHECK(classes.front().root_dispersion < typical / 100);
    CHECK(classes.back().root_dispersion == Approx(4 * typical).epsilon(0.01));
}

TEST_CASE("slopes pass through the limit on growth") {
    const Model model({.family_rates = "lognormal:4", .branch_rates = "free"});
    const State state = fast_state(model, GENERATE(1.2, 2.5));
    // The sum of the logarithms of all duplications, whose derivative by each is 1.
    const auto value = [&](const State& at) {
        const Evolution evolution = model.evolution(at);
        double sum = 0;
        for (int node = 0; node < at.tree.size(); ++node) {
            for (int k = 0; k < 4 && node != at.tree.root; ++k)
                sum += std::log(evolution.rates(node, k).duplication * at.tree[node].length);
        }
        return sum;
    };
    const Evolution evolution = model.evolution(state);
    REQUIRE(std::ranges::min(evolution.branch_factors, {}, &Rates::duplication).duplication < 0.9);
    Evolution derivatives{std::vector(4, FamilyClass{{4, 0, 0}, 0, 0, 0}),
                          std::vector(evolution.branch_factors.size(), Rates{1, 0, 0})};
    const State by = model.pull_back(state, evolution, derivatives);
    const auto difference = [&](const auto& part) {
        State moved = state;
        part(moved) *= std::exp(1e-7);
        return Approx((value(moved) - value(state)) / 1e-7).margin(1e-4);
    };
    for (const int i : {0, 1})
        CHECK(by.globals[i] == difference([=](State& at) -> double& { return at.globals[i]; }));
    for (const int node : {1, state.tree[0].parent}) {
        CHECK(by.tree[node].length == difference([=](State& at) -> double& { return at.tree[node].length; }));
        CHECK(by.branch(node)[0] == difference([=](State& at) -> double& { return at.branch(node)[0]; }));
    }
}

}  // namespace
}  // namespace genetide::test
