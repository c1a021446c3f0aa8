#include "likelihood/pruning.hpp"

#include "likelihood/targets.hpp"
// Only after that:
#include <hwy/highway.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "inference/posterior/slide.hpp"
#include "input/tree_edit.hpp"
#include "likelihood/bounds.hpp"
#include "model/process/simulator.hpp"
#include "support/catch.hpp"
#include "support/random_trees.hpp"

namespace genetide::test {
namespace {

struct PruningCase {
    explicit PruningCase(int genomes, int classes = 3)
        : model({.family_rates = "gamma:" + std::to_string(classes)}) {
        model.observation.min_genes = 2;
        state.tree = unrooted(random_tree(random, genomes, 3, 0.02, 0.6));
        state.globals = {0.6, 1, 0.2, 1};
        table = simulate_table(model, state, genome_names(genomes), 120, random);
        table.counts[1] = missing_count;
        table.counts[genomes] = 400;
    }

    [[nodiscard]] Coefficients coefficients() const { return observed_coefficients(model, state); }

    Random random{21};
    Model model;
    State state;
    Table table;
};

}  // namespace

TEST_CASE("the surrogate is as close to the exact likelihood as its bounds were chosen to be") {
    const PruningCase test(GENERATE(7, 90));
    const Rows rows(test.table);
    ExactKernel exact(rows, test.model.observation, 3);
    const double expected = exact.log_likelihood(test.state.tree, test.coefficients());
    for (const double tolerance : {1e-2, 1e-8}) {
        const auto bounds = class_bounds(rows, exact, test.state.tree, test.coefficients(), tolerance);
        const double pruned = PruningKernel(rows, test.model.observation, 3, bounds)
                                  .log_likelihood(test.state.tree, test.coefficients());
        CHECK(pruned < expected + 1e-9);
        CHECK(pruned > expected - tolerance * 120);
    }
}

TEST_CASE(
    "every set of vector instructions gives the same surrogate and slopes, for every width of message") {
    PruningCase test(8, GENERATE(2, 3));
    const Rows rows(test.table);
    const auto nodes = test.state.tree.postorder();
    for (int bound = 4; bound <= 68; bound += 4) {
        std::vector<double> first;
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
            INFO("bound " << bound << " with " << hwy::TargetName(target));
            hwy::SetSupportedTargetsForTest(target);
            PruningKernel surrogate(rows, test.model.observation, test.model.classes,
                                    std::vector(rows.size(), bound));
            CoefficientDerivatives derivatives;
            std::vector numbers{
                surrogate.log_likelihood(test.state.tree, test.coefficients(), nodes, derivatives)};
            hwy::SetSupportedTargetsForTest(0);
            for (const BranchDerivative& derivative : derivatives.branches)
                numbers.insert(numbers.end(), {derivative.survival, derivative.growth, derivative.gain});
            if (first.empty()) first = numbers;
            REQUIRE(std::ranges::equal(numbers, first,
                                       [](double a, double b) { return std::abs(a - b) < 1e-8; }));
        }
    }
}

TEST_CASE("a subtree that slides through a deep tree needs few new messages per place") {
    PruningCase test(120);
    Tree& tree = test.state.tree;
    MessageCache cache;
    const auto new_messages = [&] {
        const Schedule schedule = cache.schedule(Plan(tree), test.coefficients(), tree[0].parent);
        return std::ranges::count(schedule.operations, false, &Operation::is_cached);
    };
    CHECK(new_messages() > tree.size() / 2);
    CHECK(new_messages() == 0);
    const BranchEnd end{0, true};
    int slides = 0;
    for (int attempt = 0; attempt < 200; ++attempt) {
        const int across = branches_beside(tree, end)[test.random.below(2)];
        const auto near_root = [&](int node) { return node == tree.root || tree[node].parent == tree.root; };
        if (tree.is_leaf(across) || near_root(across)) continue;
        slide(tree, end, across,
              branches_beside(tree, end_at(tree, end, across, true))[test.random.below(2)]);
        REQUIRE(new_messages() <= 3);
        ++slides;
    }
    CHECK(slides > 20);
}

TEST_CASE("the surrogate of a reversible model does not depend on the root") {
    PruningCase test(9);
    const Rows rows(test.table);
    PruningKernel surrogate(rows, test.model.observation, 3, std::vector<int>(rows.size(), 4));
    const double expected = surrogate.log_likelihood(test.state.tree, test.coefficients());
    for (int node = 9; node < test.state.tree.size(); ++node) {
        reroot_at(test.state.tree, node);
        CHECK(surrogate.log_likelihood(test.state.tree, test.coefficients()) ==
              Approx(expected).epsilon(1e-12));
    }
}

TEST_CASE("a focus changes no value or slope, whatever is changed afterwards") {
    PruningCase test(14);
    const Rows rows(test.table);
    const std::vector<int> bounds(rows.size(), 8);
    PruningKernel focused(rows, test.model.observation, 3, bounds);
    Tree& tree = test.state.tree;
    for (int step = 0; step < 80; ++step) {
        const int top = 14 + test.random.below(tree.size() - 14);
        if (step % 3 == 0) focused.focus(top);
        const auto near = step % 5 == 4 ? tree.postorder() : tree.postorder(top);
        const int a = near[test.random.below(near.size() - 1)];
        const int b = near[test.random.below(near.size() - 1)];
        tree[a].length = test.random.uniform();
        if (!is_within(tree, a, b) && !is_within(tree, b, a)) swap_subtrees(tree, a, b);
        std::vector<int> all(tree.size());
        std::iota(all.begin(), all.end(), 0);
        CoefficientDerivatives local;
        CoefficientDerivatives whole;
        const double fresh = PruningKernel(rows, test.model.observation, 3, bounds)
                                 .log_likelihood(tree, test.coefficients(), all, whole);
        REQUIRE(focused.log_likelihood(tree, test.coefficients(), std::vector{b}, local) ==
                Approx(fresh).epsilon(1e-12));
        REQUIRE(local.at(b, 1).survival == Approx(whole.at(b, 1).survival).margin(1e-8));
        REQUIRE(local.at(b, 2).gain == Approx(whole.at(b, 2).gain).margin(1e-8));
    }
}

}  // namespace genetide::test
