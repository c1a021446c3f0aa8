// Significant changes, and changes whose branch is unsure.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "history/ancestry/node_names.hpp"
#include "history/checks/change_test.hpp"
#include "history/checks/significance.hpp"
#include "history/reconstruction/reconstruct.hpp"
#include "history/reconstruction/sure_changes.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"
#include "model/process/simulator.hpp"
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

TEST_CASE("a leaf's p-value is twice the tail of its count given the others, by brute force") {
    int checked = 0;
    for (const test::SmallModel& small : test::all_small_models()) {
        if (small.model.has_two_states || small.model.classes > 1 ||
            !small.model.observation.completeness.empty() || small.model.dated)
            continue;
        INFO(small.name);
        const test::BruteForce reference(small.model, small.state, 30);
        const auto chance_of = [&](int count) { return reference.probability(std::vector{count, 1, 1, 1}); };
        double some = 0;
        double far = 0;
        for (int count = 1; count < 20; ++count) {
            some += chance_of(count);
            far += count >= 4 ? chance_of(count) : 0;
        }
        const Table table{{"a", "b", "c", "d"}, {"family"}, {4, 1, 1, 1}, {}};
        const Rows rows(table);
        // The other branches may jump, which brute force leaves out. That matters for the smallest tails.
        CHECK(ChangeTest(small.model, small.state, rows).test(0).p_values[0] ==
              Approx(2 * far / some).epsilon(0.1).margin(small.name == "hardly any transfer" ? 6e-3 : 2e-4));
        ++checked;
    }
    CHECK(checked > 1);
}

TEST_CASE("a small burst is found beside a huge one, and both keep their size") {
    const Tree tree = eight_tree("(((a:9,b:9):9,(c:9,d:9):9):9,((e:9,f:9):9,(g:9,h:9):9):9);");
    const Model model({.family_rates = "same", .root = "negative-binomial", .dated = true}, {1, 0, {}});
    State state = model.typical_state(tree);
    set_rates(state.globals, 0, {0.002, 0.003, 0.0001});
    const Table table{eight_names(), {"family"}, {8, 1, 1, 1, 1, 1, 1, 601}, {}};
    const auto found = test_changes({model, state}, table, tree, 0.05, {}).significant;
    REQUIRE(found.size() == 2);
    for (const SignificantChange& change : found) {
        CHECK(change.before == Approx(1).margin(0.2));
        CHECK(change.after == Approx(table.counts[change.node]));
    }
}

TEST_CASE("tables whose families all have the same rates seldom list a change", "[slow]") {
    const Tree tree = eight_tree();
    const Model model({.family_rates = "same", .root = "negative-binomial", .dated = true}, {1, 0, {}});
    Random random(2);
    int listing = 0;
    for (int table_number = 0; table_number < 20; ++table_number) {
        State state = model.typical_state(tree);
        set_rates(state.globals, 0, {0.003, 0.004, 0.0002});
        // In every other table the branches evolve at speeds that the dates do not show.
        for (int node = 0; node < tree.size() && table_number % 2 == 1; ++node)
            state.tree[node].length *= std::exp(0.7 * random.normal());
        const Table table = simulate_table(model, state, eight_names(), 2000, random);
        const Process null = genome_wide_process(model, table, tree, {});
        listing += test_changes(null, table, tree, 0.05, {}).significant.empty() ? 0 : 1;
    }
    CHECK(listing <= 2);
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
