// What all kernels promise for any coefficients, whichever model they come from.
#include "likelihood/targets.hpp"
// Only after that:
#include <hwy/highway.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/parallel.hpp"
#include "input/tree_edit.hpp"
#include "likelihood/bounds.hpp"
#include "likelihood/exact.hpp"
#include "likelihood/pruning.hpp"
#include "likelihood/survivors.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/random_trees.hpp"
#include "support/small_models.hpp"

namespace genetide::test {
namespace {

/// Classes whose rates differ by orders of magnitude, and rows that suit some of them.
struct DiverseCase {
    DiverseCase(int genomes, int classes, int families) : tree(random_tree(random, genomes, 3, 0.02, 0.6)) {
        for (int k = 0; k < classes; ++k)
            rates.push_back(
                {log_uniform(random, 0.01, 2), log_uniform(random, 0.01, 5), log_uniform(random, 1e-3, 1)});
        coefficients = {classes, {}, std::vector(classes, 1.0 / classes)};
        for (int node = 0; node < tree.size(); ++node) {
            for (const Rates& own : rates) {
                coefficients.branches.push_back(node == tree.root
                                                    ? Branch{1, 0, 0.4, 0.6, own.transfer}
                                                    : branch_from_events(own * tree[node].length));
            }
        }
        std::vector<std::vector<int>> cells(families, std::vector<int>(genomes));
        for (std::vector<int>& row : cells) {
            const int most = 2 + random.below(1 + random.below(9));
            for (int& cell : row) cell = random.below(most);
            row[0] += 2;
        }
        cells[0][1] = missing_count;
        cells[1][2] = 450;
        table = table_of(cells);
        observation.min_genes = 2;
    }

    Random random{8};
    Tree tree;
    std::vector<Rates> rates;
    Coefficients coefficients;
    Table table;
    Observation observation;
};

/// A branch moved by `step` along one of the coordinates of BranchDerivative.
Branch moved(Branch branch, int coordinate, double step) {
    const double factor = std::exp(step);
    if (coordinate == 0) {
        branch.not_p *= factor;
        branch.p = 1 - branch.not_p;
    } else if (coordinate == 1) {
        const double sum = branch.not_q + factor * branch.q;
        branch = {branch.p, branch.not_p, factor * branch.q / sum, branch.not_q / sum,
                  factor * branch.gain / sum};
    } else {
        branch.gain *= factor;
    }
    return branch;
}

}  // namespace

TEST_CASE("bounds by class leave out classes but no row, and keep their tolerance on any number of threads") {
    const DiverseCase test(12, 16, 300);
    const Rows rows(test.table);
    ExactKernel exact(rows, test.observation, 16);
    const double expected = exact.log_likelihood(test.tree, test.coefficients);
    const auto bounds = class_bounds(rows, exact, test.tree, test.coefficients, 1e-4);
    CHECK(std::ranges::count(bounds, 0) > std::ssize(bounds) / 2);
    std::vector<int> sums(rows.size());
    for (std::size_t i = 0; i < bounds.size(); ++i) sums[i % sums.size()] += bounds[i];
    CHECK(std::ranges::count(sums, 0) == 0);
    std::vector<double> values;
    for (const int threads : {1, 3}) {
        with_threads(threads, [&] {
            CoefficientDerivatives derivatives;
            values.push_back(
                PruningKernel(rows, test.observation, 16, bounds)
                    .log_likelihood(test.tree, test.coefficients, test.tree.postorder(), derivatives));
            values.push_back(derivatives.at(3, 5).gain);
        });
    }
    CHECK(values[0] < expected);
    CHECK(values[0] > expected - 300 * 1e-4);
    CHECK(values[0] == values[2]);
    CHECK(values[1] == values[3]);
}

TEST_CASE("the survivor kernel keeps its tolerance, with the same bits on any number of threads") {
    const int classes = GENERATE(1, 3, 16);
    const DiverseCase test(12, classes, 300);
    const Rows rows(test.table);
    ExactKernel exact(rows, test.observation, classes);
    const double expected = exact.log_likelihood(test.tree, test.coefficients);
    const auto bounds = survivor_bounds(rows, exact, test.tree, test.coefficients, 1e-4);
    double left_out = 0;
    for (int row = 0; row < rows.size(); ++row) left_out += bounds[row] == 0 ? exact.log_probability(row) : 0;
    CHECK(std::ranges::count(bounds, 0) <= 1);
    std::vector<double> values;
    for (const int threads : {1, 3}) {
        with_threads(threads, [&] {
            CoefficientDerivatives derivatives;
            values.push_back(
                SurvivorKernel(rows, test.observation, classes, bounds)
                    .log_likelihood(test.tree, test.coefficients, test.tree.postorder(), derivatives));
            values.push_back(derivatives.at(3, 0).gain);
        });
    }
    CHECK(values[0] + left_out < expected + 1e-8);
    CHECK(values[0] + left_out > expected - 300 * 1e-4);
    CHECK(values[0] == values[2]);
    CHECK(values[1] == values[3]);
}

TEST_CASE(
    "the survivor kernel follows changes of a tree with polytomies, with every set of vector instructions") {
    DiverseCase test(10, GENERATE(2, 9), 40);
    const int classes = test.coefficients.classes;
    const Rows rows(test.table);
    const std::vector bounds(rows.size(), 6);
    SurvivorKernel kept(rows, test.observation, classes, bounds);
    for (int step = 0; step < 12; ++step) {
        const int a = test.random.below(test.tree.size());
        const int b = test.random.below(test.tree.size());
        if (!is_within(test.tree, a, b) && !is_within(test.tree, b, a)) swap_subtrees(test.tree, a, b);
        test.coefficients.at(a, 1).gain *= 1.5;
        CoefficientDerivatives local;
        const double value = kept.log_likelihood(test.tree, test.coefficients, std::vector{b}, local);
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
            INFO(hwy::TargetName(target));
            hwy::SetSupportedTargetsForTest(target);
            CoefficientDerivatives whole;
            const double fresh =
                SurvivorKernel(rows, test.observation, classes, bounds)
                    .log_likelihood(test.tree, test.coefficients, test.tree.postorder(), whole);
            hwy::SetSupportedTargetsForTest(0);
            REQUIRE(value == Approx(fresh).epsilon(1e-12));
            REQUIRE(local.at(b, 1).gain == Approx(whole.at(b, 1).gain).margin(1e-8));
            REQUIRE(local.at(b, 0).survival == Approx(whole.at(b, 0).survival).margin(1e-8));
        }
    }
}

TEMPLATE_TEST_CASE("a surrogate's slopes are those of its value, with uneven bounds and chains of operators",
                   "", PruningKernel, SurvivorKernel) {
    DiverseCase test(6, 3, 40);
    const std::vector<Branch> burst(3, branch_from_events({0.4, 0.1, 0.02}));
    add_operator(test.tree, test.coefficients, add_operator(test.tree, test.coefficients, 2, burst), burst);
    const Rows rows(test.table);
    std::vector<int> bounds(std::size_t{3} * rows.size());
    for (int i = 0; i < bounds.size(); ++i)
        bounds[i] = 4 * (test.random.below(6) + (i < rows.size() ? 1 : 0));
    TestType surrogate(rows, test.observation, 3, bounds);
    CoefficientDerivatives derivatives;
    surrogate.log_likelihood(test.tree, test.coefficients, test.tree.postorder(), derivatives);
    const auto difference = [&](const auto& change) {
        Coefficients up = test.coefficients;
        Coefficients down = up;
        change(up, 1e-6);
        change(down, -1e-6);
        const double rise =
            surrogate.log_likelihood(test.tree, up) - surrogate.log_likelihood(test.tree, down);
        return Approx(rise / 2e-6).margin(1e-4);
    };
    for (int k = 0; k < 3; ++k) {
        CHECK(derivatives.weights[k] ==
              difference([&](Coefficients& at, double step) { at.weights[k] *= std::exp(step); }));
        for (int node = 0; node < test.tree.size(); ++node) {
            const BranchDerivative derivative = derivatives.at(node, k);
            for (int i = 0; const double value : {derivative.survival, derivative.growth, derivative.gain}) {
                INFO("node " << node << ", class " << k << ", coordinate " << i);
                REQUIRE(value == difference([&](Coefficients& at, double step) {
                            at.at(node, k) = moved(at.at(node, k), i, step);
                        }));
                ++i;
            }
        }
    }
}

TEST_CASE("branches that are cut in two give the likelihood of the whole ones") {
    DiverseCase test(7, 2, 30);
    // A node within a leaf's branch holds much of that leaf's burst, and 450 genes there would underflow.
    std::ranges::replace(test.table.counts, 450, 90);
    const Rows rows(test.table);
    ExactKernel exact(rows, test.observation, 2, ExactKernel::Cache::values);
    const double expected = exact.log_likelihood(test.tree, test.coefficients);
    const double of_row = exact.by_class(0)[1];
    exact.accept();
    for (const int node : test.tree.postorder()) {
        if (node == test.tree.root) continue;
        const auto part = [&](int k, double share) {
            return branch_from_events(test.rates[k] * (share * test.tree[node].length));
        };
        for (int k = 0; k < 2; ++k) test.coefficients.at(node, k) = part(k, 0.3);
        add_operator(test.tree, test.coefficients, node, std::vector{part(0, 0.7), part(1, 0.7)});
    }
    CHECK(exact.log_likelihood(test.tree, test.coefficients) == Approx(expected).epsilon(1e-12));
    CHECK(twin_log_probability(test.tree, test.coefficients, 1, rows.counts(0)) ==
          Approx(of_row).epsilon(1e-12));
    PruningKernel surrogate(rows, test.observation, 2,
                            class_bounds(rows, exact, test.tree, test.coefficients, 1e-8));
    CHECK(surrogate.log_likelihood(test.tree, test.coefficients) == Approx(expected).margin(1e-6).epsilon(0));
    surrogate.focus(test.tree[0].parent);
    CHECK(surrogate.log_likelihood(test.tree, test.coefficients) == Approx(expected).margin(1e-6).epsilon(0));
}

TEST_CASE("finding a share of a genome's genes may be an operator of its own") {
    const Table table = table_of({{2, 1, 0, 3}, {1, missing_count, 4, 1}});
    const Rows rows(table);
    SmallModel small = small_models().front();
    small.model.observation.completeness = {0.6, 0.8, 1, 0.9};
    Tree tree = small.state.tree;
    Coefficients coefficients = make_coefficients(small.model, small.state);
    for (int leaf = 0; leaf < 4; ++leaf) {
        const double found = small.model.observation.share_found(leaf);
        std::vector<Branch> own(coefficients.classes, {1 - found, found});
        std::swap_ranges(own.begin(), own.end(), &coefficients.at(leaf, 0));
        add_operator(tree, coefficients, leaf, own);
    }
    const BruteForce reference(small.model, small.state, 40);
    const auto expected =
        Approx(reference.log_likelihood(table.row(0)) + reference.log_likelihood(table.row(1))).epsilon(1e-9);
    CHECK(
        ExactKernel(rows, small.model.observation, coefficients.classes).log_likelihood(tree, coefficients) ==
        expected);
    CHECK(PruningKernel(rows, small.model.observation, coefficients.classes, std::vector{40, 40})
              .log_likelihood(tree, coefficients) == expected);
    CHECK(SurvivorKernel(rows, small.model.observation, coefficients.classes, std::vector{40, 40})
              .log_likelihood(tree, coefficients) == expected);
}

TEST_CASE("a cancelled evaluation leaves a kernel as it was") {
    DiverseCase test(9, 2, 200);
    std::fill_n(test.table.counts.begin(), 9, GENERATE(60, 600));  // The second is left to the twin.
    const Rows rows(test.table);
    Coefficients other = test.coefficients;
    for (Branch& branch : other.branches) branch.gain *= 2;
    const auto check = [&](auto kernel, auto fresh, const auto& accept) {
        kernel.log_likelihood(test.tree, test.coefficients);
        accept(kernel);
        std::atomic<int> asked = 0;
        kernel.stop_on([&] { return ++asked > 1; });
        CHECK_THROWS_AS(kernel.log_likelihood(test.tree, other), Cancelled);
        accept(kernel);
        kernel.stop_on({});
        CHECK(kernel.log_likelihood(test.tree, other) == fresh.log_likelihood(test.tree, other));
    };
    const auto exact = [&] { return ExactKernel(rows, {}, 2, ExactKernel::Cache::values); };
    check(exact(), exact(), [](ExactKernel& kernel) { kernel.accept(); });
    const auto surrogate = [&] { return PruningKernel(rows, {}, 2, std::vector(rows.size(), 128)); };
    check(surrogate(), surrogate(), [](const Surrogate& /*unused*/) {});
    const auto survivors = [&] { return SurvivorKernel(rows, {}, 2, std::vector(rows.size(), 128)); };
    check(survivors(), survivors(), [](const Surrogate& /*unused*/) {});
}

TEST_CASE("a cancelled member still joins its team's sum, and the others are cancelled by it") {
    struct Pair : Team {
        [[nodiscard]] int size() const override { return 2; }
        void add_up(std::span<double> values) const override {
            votes.push_back(values.back());
            values.back() = 1;
        }
        mutable std::vector<double> votes;
    } const team;
    const DiverseCase test(9, 2, 20);
    const Rows rows(test.table);
    PruningKernel surrogate(rows, {}, 2, std::vector(rows.size(), 256), team);
    CHECK_THROWS_AS(surrogate.log_likelihood(test.tree, test.coefficients), Cancelled);
    surrogate.stop_on([] { return true; });
    CHECK_THROWS_AS(surrogate.log_likelihood(test.tree, test.coefficients), Cancelled);
    CHECK(team.votes == std::vector{0.0, 1.0});
}

}  // namespace genetide::test
