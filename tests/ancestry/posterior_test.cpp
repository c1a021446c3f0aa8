#include <atomic>
#include <cmath>
#include <fstream>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "history/ancestry/family_posterior.hpp"
#include "history/ancestry/unobserved.hpp"
#include "input/names.hpp"
#include "input/table_file.hpp"
#include "input/tree_edit.hpp"
#include "input/tree_file.hpp"
#include "model/process/simulator.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/small_models.hpp"

namespace genetide {
namespace {

Table table_of_rows(const std::vector<std::vector<int>>& rows) {
    Table table;
    table.genomes.resize(rows.front().size());
    table.families.resize(rows.size());
    for (const auto& row : rows) table.counts.insert(table.counts.end(), row.begin(), row.end());
    return table;
}

std::vector<FamilyPosterior> posteriors_of(const Model& model, const State& state, const Table& table) {
    FamilyPosteriors distinct(table, model, 0, table.family_count());
    std::vector<FamilyPosterior> of_rows(distinct.rows.size());
    distinct.visit(state, 1e-6, [&](int row, int, const FamilyPosterior& family) { of_rows[row] = family; });
    std::vector<FamilyPosterior> families;
    for (const int row : distinct.rows.of_family()) families.push_back(of_rows[row]);
    return families;
}

Expectations by_brute_force(const test::BruteForce& reference, const Tree& tree, std::span<const int> row,
                            int node) {
    Expectations sums{};
    const auto posterior = reference.node_posterior(row, node);
    for (int m = 0; m < posterior.size(); ++m) {
        sums[quantity::genes] += m * posterior[m];
        sums[quantity::squared_genes] += m * m * posterior[m];
    }
    sums[quantity::present] = 1 - posterior[0];
    sums[quantity::several] = 1 - posterior[0] - posterior[1];
    if (node == tree.root) return sums;
    const auto joint = reference.branch_posterior(row, node);
    for (int n = 0; n < joint.size(); ++n) {
        for (int m = 0; m < joint.size(); ++m) {
            sums[quantity::net_change] += (m - n) * joint[n][m];
            sums[quantity::removed] += std::max(n - m, 0) * joint[n][m];
            if (n == 0 && m > 0) sums[quantity::gain] += joint[n][m];
            if (n > 0 && m == 0) sums[quantity::loss] += joint[n][m];
            if (n > 0 && m > n) sums[quantity::expansion] += joint[n][m];
            if (m > 0 && m < n) sums[quantity::contraction] += joint[n][m];
        }
    }
    return sums;
}

TEST_CASE("ancestors and changes match brute force under every model", "[slow]") {
    const Table counts = table_of_rows({{1, 1, 1, 1},
                                        {0, 0, 2, 1},
                                        {3, 0, 0, 0},
                                        {0, 1, 0, 9},
                                        {2, missing_count, 0, 1},
                                        {missing_count, missing_count, 4, 1},
                                        {5, 6, 4, 7},
                                        {1, 2, 1, 0},
                                        {0, 0, 1, 2}});
    for (test::SmallModel small : test::all_small_models()) {
        INFO(small.name);
        const Table table = test::table_for(small.model, counts);
        // With a genome at the root and no transfer, the rows that lack it could not arise.
        if (small.model.duplication_is_loss)
            small.state.tree = test::tree_from_parents({4, 4, 5, 5, 5, -1}, {20, 15, 9, 50, 0, 0});
        const test::BruteForce reference(small.model, small.state, 50);
        const auto families = posteriors_of(small.model, small.state, table);
        for (int family = 0; family < table.family_count(); ++family) {
            const auto row = table.row(family);
            CHECK(families[family].log_probability ==
                  Approx(std::log(reference.probability(row))).margin(1e-5));
            CHECK_THAT(families[family].classes,
                       Catch::Matchers::Approx(reference.class_posterior(row)).margin(1e-5));
            for (int node = 0; node < small.state.tree.size(); ++node) {
                const Expectations expected = by_brute_force(reference, small.state.tree, row, node);
                for (int i = 0; i < quantity::count; ++i) {
                    INFO("family " << family << ", node " << node << ", quantity " << i);
                    REQUIRE(families[family].nodes[node][i] == Approx(expected[i]).margin(1e-5));
                }
            }
        }
    }
}

TEST_CASE("the bound follows ancestors far above the counts") {
    test::SmallModel small = test::small_models().front();
    small.change({.root = "poisson"},
                 {{"rootMean", 40}, {"duplication", 0.2}, {"loss", 6}, {"transfer", 0.1}});
    const Table table = table_of_rows({{1, 0, 2, 0}});
    const test::BruteForce reference(small.model, small.state, 100);
    const double expected = by_brute_force(reference, small.state.tree, table.row(0), 6)[quantity::genes];
    REQUIRE(expected > 30);
    CHECK(posteriors_of(small.model, small.state, table)[0].nodes[6][quantity::genes] ==
          Approx(expected).margin(1e-4));
}

TEST_CASE("families far too improbable for doubles have the same ancestors under every root") {
    test::SmallModel small = test::small_models().front();
    small.state.tree = test::tree_from_parents({4, 4, 5, 5, 5, no_node}, {1e-4, 0.01, 0.02, 0.3, 0.005, 0});
    const Table table = table_of_rows({{600, 0, 1, 0}, {150, 2, 140, 0}});
    const auto first = posteriors_of(small.model, small.state, table);
    reroot_at(small.state.tree, 4);
    const auto second = posteriors_of(small.model, small.state, table);
    REQUIRE(first[0].log_probability < -1000);
    for (int family = 0; family < 2; ++family) {
        CHECK(first[family].log_probability == Approx(second[family].log_probability).margin(1e-5));
        CHECK(first[family].nodes[4][quantity::genes] ==
              Approx(second[family].nodes[4][quantity::genes]).margin(1e-4));
        CHECK(first[family].nodes[4][quantity::expansion] ==
              Approx(second[family].nodes[5][quantity::contraction]).margin(1e-5));
    }
}

TEST_CASE("branches of length 0 pin an ancestor, or make a family impossible") {
    test::SmallModel small = test::small_models().front();
    small.state.tree[0].length = 0;
    CHECK(posteriors_of(small.model, small.state, table_of_rows({{70, 1, 0, 0}}))[0]
              .nodes[4][quantity::genes] == Approx(70));
    small.state.tree[1].length = 0;
    CHECK_THROWS_AS(posteriors_of(small.model, small.state, table_of_rows({{2, 1, 0, 0}})), InputError);
}

TEST_CASE("families in no table have the totals that brute force and simulation give", "[slow]") {
    constexpr int families = 40'000;
    for (const test::SmallModel& small : test::all_small_models()) {
        INFO(small.name);
        const Tree& tree = small.state.tree;
        const auto totals =
            UnobservedFamilies(small.model, table_of_rows({{1, 1, 1, 1}})).totals(small.state);
        const test::BruteForce reference(small.model, small.state, 40);
        for (int node = 0; node < tree.size(); ++node) {
            CHECK(totals[node][quantity::genes].mean ==
                  Approx(reference.unobserved_genes(node)).epsilon(2e-4));
        }
        Simulator simulator(small.model, small.state);
        Random random(3);
        Expectations sums{};
        for (int family = 0; family < families; ++family) {
            double genes = 0;
            simulator.next(random, [&](const History& dropped) {
                const int top = dropped.genes[tree[4].parent];
                genes += dropped.genes[4];
                sums[quantity::present] += dropped.genes[4] > 0 ? 1 : 0;
                sums[quantity::removed] += std::max(top - dropped.genes[4], 0);
                if (top != dropped.genes[4]) ++sums[change_between(top, dropped.genes[4])];
            });
            sums[quantity::genes] += genes;
            sums[quantity::squared_genes] += genes * genes;
        }
        for (int i = 0; i < quantity::summed; ++i) {
            const MeanAndVariance& total = totals[4][i];
            CHECK(sums[i] / families ==
                  Approx(total.mean).margin(4 * std::sqrt(total.variance / families) + 1e-4));
        }
        // With shares of the table, the simulator keeps a class until a family passes, which adds variance.
        if (small.model.shares_are_of_table) continue;
        CHECK(sums[quantity::squared_genes] / families - std::pow(sums[quantity::genes] / families, 2) ==
              Approx(totals[4][quantity::genes].variance).epsilon(0.1).margin(1e-3));
    }
}

TEST_CASE("families in no table say when their ancestors are too large to follow") {
    test::SmallModel small = test::small_models().front();
    const UnobservedFamilies unobserved(small.model, table_of_rows({{1, 1, 1, 1}}));
    bool is_cut_off = true;
    CHECK(unobserved.totals(small.state, &is_cut_off)[6][quantity::genes].mean > 0);
    CHECK(!is_cut_off);
    // A root of 2000 genes that nearly all die out.
    small.change({.root = "poisson"}, {{"rootMean", 2000}, {"loss", 200}});
    CHECK(unobserved.totals(small.state, &is_cut_off)[6][quantity::genes].mean < 2000);
    CHECK(is_cut_off);
}

TEST_CASE("the ancestors of a huge family can be cancelled") {
    const test::SmallModel small = test::small_models().front();
    std::atomic<int> asked = 0;
    FamilyPosteriors distinct(table_of_rows({{1500, 1400, 1600, 1500}}), small.model, 0, 1,
                              [&] { return ++asked > 3; });
    CHECK_THROWS_AS(distinct.visit(small.state, 1e-4, [](int, int, const FamilyPosterior&) {}), Cancelled);
}

TEST_CASE("a missing cell hides more families, as an empty genome would") {
    const test::SmallModel small = test::small_models().front();
    Model blind = small.model;
    blind.observation.completeness = {1, 1e-12, 1, 1};
    const Table table = table_of_rows({{1, missing_count, 0, 0}, {1, 0, 0, 0}, {0, missing_count, 2, 0}});
    CHECK(UnobservedFamilies(small.model, table).totals(small.state)[4][quantity::genes].mean ==
          Approx(test::BruteForce(small.model, small.state, 30).unobserved_genes(4) +
                 2 * test::BruteForce(blind, small.state, 30).unobserved_genes(4))
              .epsilon(2e-4));
}

TEST_CASE("the posteriors of harris2022 have the published likelihoods, and the counts at the leaves",
          "[shared]") {
    const Table table = read_table(test::shared_file("data/harris2022/counts.tsv").string()).table;
    State state;
    state.tree = match_tree(read_trees(test::shared_file("data/harris2022/tree_ref.nwk").string()).front(),
                            table.genomes, "tree")
                     .tree;
    for (const int column : {1, 2}) {
        state.globals = column == 1 ? std::vector{0.5, 1.0, 0.1} : std::vector{0.05, 1.0, 0.5};
        std::ifstream published(test::shared_file("data/harris2022/loglik.tsv"));
        std::vector<std::string> cells;
        read_cells(published, cells);
        double worst = 0;
        for (int number = 0; const FamilyPosterior& family : posteriors_of({}, state, table)) {
            worst = std::max(worst, std::abs(family.nodes[0][quantity::genes] - table.row(number++)[0]));
            REQUIRE(read_cells(published, cells));
            worst = std::max(worst, std::abs(family.log_probability - std::stod(cells[column])));
        }
        CHECK(worst < 1e-5);
    }
}

}  // namespace
}  // namespace genetide
