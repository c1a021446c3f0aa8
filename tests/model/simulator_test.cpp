#include "model/process/simulator.hpp"

#include <cmath>
#include <map>

#include "genetide/error.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/small_models.hpp"

namespace genetide {
namespace {

/// Pearson's statistic in standard deviations above its mean. Rare rows are pooled.
double misfit_of_rows(const std::map<std::vector<int>, int>& seen, int families,
                      const test::BruteForce& reference) {
    double statistic = 0;
    double rest_seen = families;
    double rest_expected = families;
    int cells = 0;
    const double observable = reference.observable(seen.begin()->first);
    for (const auto& [row, count] : seen) {
        const double expected = families * reference.probability(row) / observable;
        if (expected < 20) continue;
        statistic += std::pow(count - expected, 2) / expected;
        rest_seen -= count;
        rest_expected -= expected;
        ++cells;
    }
    REQUIRE(cells > 10);
    statistic += std::pow(rest_seen - rest_expected, 2) / rest_expected;
    return (statistic - cells) / std::sqrt(2.0 * cells);
}

TEST_CASE("simulated rows and dropped genes follow the brute-force law of every model", "[slow]") {
    constexpr int families = 60'000;
    for (const test::SmallModel& small : test::all_small_models()) {
        INFO(small.name);
        const test::BruteForce reference(small.model, small.state, 40);
        Simulator simulator(small.model, small.state);
        Random random(1);
        const int node = 4;
        double dropped_genes = 0;
        std::map<std::vector<int>, int> seen;
        for (int family = 0; family < families; ++family) {
            ++seen[simulator.next(random, [&](const History& lost) { dropped_genes += lost.genes[node]; })
                       .counts];
        }
        CHECK(misfit_of_rows(seen, families, reference) < 3.5);
        CHECK(dropped_genes / families ==
              Approx(reference.unobserved_genes(node)).epsilon(0.04).margin(0.003));
    }
}

TEST_CASE("the brute force gives the textbook probability of losing one gene") {
    const Model model({.root = "poisson"});
    State state;
    state.tree = test::tree_from_parents({2, 2, no_node}, {0, 0.7, 0});
    state.globals = {1, 1, 0, 1};
    const test::BruteForce reference(model, state);
    CHECK(reference.probability(std::vector{1, 0}) == Approx(std::exp(-1) * 0.7 / 1.7).epsilon(1e-12));
    CHECK(reference.node_posterior(std::vector{3, missing_count}, 2)[3] == Approx(1).epsilon(1e-12));
}

TEST_CASE("hopeless simulations end with an error") {
    test::SmallModel small = test::small_models().front();
    Random random(1);
    const auto simulate = [&] {
        simulate_table(small.model, small.state, {"a", "b", "c", "d"}, 100, random);
    };
    CHECK_NOTHROW(simulate());
    SECTION("no origin") { small.state.globals[2] = 0; }
    SECTION("no equilibrium") { small.state.globals[0] = 1; }
    SECTION("a filter that nothing passes") { small.model.observation.min_genes = 500; }
    SECTION("growth without bound") { small.change({.root = "poisson"}, {{"duplication", 100}}); }
    CHECK_THROWS_AS(simulate(), InputError);
}

}  // namespace
}  // namespace genetide
