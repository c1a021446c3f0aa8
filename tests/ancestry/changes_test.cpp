// Significant changes, and changes whose branch is unsure.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "ancestry/node_names.hpp"
#include "checks/jump_scores.hpp"
#include "checks/significance.hpp"
#include "data/names.hpp"
#include "data/newick.hpp"
#include "data/tree_edit.hpp"
#include "model/simulator.hpp"
#include "reconstruction/reconstruct.hpp"
#include "reconstruction/sure_changes.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/small_models.hpp"

namespace genetide {
namespace {

std::vector<std::string> eight_names() { return {"a", "b", "c", "d", "e", "f", "g", "h"}; }

Tree eight_tree(
    const std::string& newick = "((((a:3,b:3):3,c:6):34,d:40):40,((e:20,f:20):30,(g:35,h:35):15):30);") {
    return match_tree(parse_newick(newick), eight_names(), "tree").tree;
}

TEST_CASE("a jump's Bayes factor and the means beside it are those of brute force") {
    const std::vector row{2, 3, 1, 2};
    for (const test::SmallModel& small : test::all_small_models()) {
        if (small.model.has_two_states || small.model.classes > 1 ||
            !small.model.observation.completeness.empty() || small.model.dated)
            continue;
        INFO(small.name);
        const test::BruteForce reference(small.model, small.state, 30);
        const JumpScores scores = JumpScorer(small.model, small.state, 30).score(row, {});
        const auto posterior = reference.node_posterior(row, 4);
        double genes = 0;
        for (int n = 0; n < posterior.size(); ++n) genes += n * posterior[n];
        CHECK(scores.genes[4] == Approx(genes).epsilon(0.01));
        // With a jump in place of the branch to the first genome, the others say how many genes it started
        // from.
        const std::vector others{missing_count, 3, 1, 2};
        const auto tops = reference.node_posterior(others, 4);
        const double stays_empty =
            std::exp(log_no_gain(make_coefficients(small.model, small.state).at(0, 0)));
        double jumped = tops[0] * (1 - stays_empty) / 6;
        for (int n = 1; n < tops.size(); ++n)
            jumped += n == 2 ? 0 : tops[n] / (std::abs(n - 2) + 1) / (std::abs(n - 2) + 2);
        CHECK(scores.factors[0] ==
              Approx(jumped * reference.probability(others) / reference.probability(row)).epsilon(0.01));
    }
}

TEST_CASE("planted expansions are found on their branch, and the copies of a genome duplication are not",
          "[slow]") {
    const Tree tree = eight_tree();
    const int pair = tree[0].parent;
    const ModelSpec spec{
        .family_rates = "gamma:3", .root = "negative-binomial", .dated = true, .wgds = {{{2}, 3, 2, 0.7}}};
    const Model model(spec, {1, 0, {}});
    State state = model.typical_state(tree);
    set_rates(state.globals, 0, {0.002, 0.003, 0.0001});
    Random random(1);
    Table table = simulate_table(model, state, eight_names(), 2000, random);
    std::set<std::pair<int, int>> planted;
    for (int family = 0; planted.size() < 60; ++family) {
        if (table.presence(family) < 8) continue;
        const int node = planted.size() % 2 == 0 ? 0 : pair;
        for (int genome = 0; genome < (node == pair ? 2 : 1); ++genome)
            table.counts[family * 8 + genome] += 7;
        planted.emplace(family, node);
    }
    const test::Scratch folder;
    const auto results_of = [&](const Model& fitted) {
        return reconstruct_ancestors(fitted, table,
                                     {{fitted.carried_over(model, state)}, tree, TreeOrigin::given, {}}, {},
                                     folder.path());
    };
    const AncestryResults results = results_of(model);
    const auto found = std::ranges::count_if(results.significant, [&](const SignificantChange& change) {
        return planted.contains({change.family, change.node}) &&
               std::abs(change.after - change.before - 7) < 2.5;
    });
    CHECK(found >= 55);
    CHECK(std::ssize(results.significant) - found <= 3);
    CHECK(results.notes.empty());

    ModelSpec without = spec;
    without.wgds.clear();
    const AncestryResults misled = results_of(Model(without, model.observation));
    CHECK(std::ranges::count(misled.significant, 2, &SignificantChange::node) > 100);
    CHECK_THAT(misled.notes.at(0), Catch::Contains("to 'c'") && Catch::Contains("whole-genome"));
}

TEST_CASE("q-values are Benjamini and Hochberg's") {
    CHECK_THAT(q_values(std::vector{0.03, 0.001, 0.02}, 10),
               Catch::Matchers::Approx(std::vector{0.1, 0.01, 0.1}));
}

TEST_CASE("a gain whose branch is unsure is listed for its path or its clade") {
    const Tree tree = eight_tree();
    const int pair = tree[0].parent;
    const int triple = tree[pair].parent;
    const auto gains = [&](const std::map<int, float>& present) {
        std::vector<NodeAverages> nodes(tree.size());
        for (const auto& [node, chance] : present) nodes[node][quantity::present] = chance;
        auto all = sure_changes(tree, reading_order(tree), nodes, 0.9, true);
        std::erase_if(all, [](const SureChange& change) { return change.kind != 0; });
        REQUIRE(all.size() == 1);
        return std::tuple(all[0].node, all[0].from, std::string(place_name(all[0].place)));
    };
    CHECK(gains({{0, 1}, {1, 1}, {pair, 0.99}, {triple, 0.5}}) ==
          std::tuple(pair, tree[triple].parent, "path"));
    CHECK(gains({{0, 1}, {1, 1}, {pair, 0.6}, {triple, 0.05}}) == std::tuple(pair, triple, "clade"));
}

TEST_CASE("a tree's nodes get the same names however it is written") {
    const auto name_of_pair = [](const Tree& tree) {
        return name_nodes(tree, eight_names(), {})[tree[4].parent];
    };
    CHECK(name_of_pair(eight_tree()) == "node5");
    CHECK(name_of_pair(eight_tree("(((h,g),(f,e)),(d,(c,(b,a))));")) == "node5");
}

}  // namespace
}  // namespace genetide
