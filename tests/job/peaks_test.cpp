#include <algorithm>
#include <utility>

#include "ensemble/ensemble.hpp"
#include "job/status.hpp"
#include "sampler/problems.hpp"
#include "support/catch.hpp"

namespace genetide::test {
namespace {

/// Every family is there twice, once with two genomes exchanged. So each tree is exactly as probable as its
/// mirror image, in which those genomes have changed places.
Table mirrored_table(const Model& model, const Tree& tree, int one, int other) {
    Random random(1);
    State state;
    state.tree = tree;
    state.globals = {0.3, 1, 0.1};
    Table table = simulate_table(model, state, genome_names(tree.leaf_count), 1500, random);
    const Table original = table;
    for (int family = 0; family < original.family_count(); ++family) {
        std::vector row(original.row(family).begin(), original.row(family).end());
        std::swap(row[one], row[other]);
        table.families.push_back(original.families[family] + " mirrored");
        table.counts.insert(table.counts.end(), row.begin(), row.end());
    }
    return table;
}

TEST_CASE("each run divides its time evenly between two equal peaks, and without jumps stays on one",
          "[slow]") {
    JobSpec spec{Case("plain").problem, {}, false, 1};
    const Tree tree = case_tree("((g1:0.1,g2:0.1):0.2,g3:0.2,(g4:0.2,(g5:0.1,g6:0.1):0.2):0.3);");
    const Table table = mirrored_table(spec.problem.model, tree, 1, 4);
    constexpr int samples = 500;
    // The share of draws in which g2 is nearer to g1 than g5 is, among those where they differ.
    const auto share = [](const std::vector<Draw>& draws) {
        double nearer = 0;
        double farther = 0;
        for (const Draw& draw : draws) {
            const auto steps = steps_from(draw.point.tree, 0);
            nearer += steps[1] < steps[4] ? 1 : 0;
            farther += steps[1] > steps[4] ? 1 : 0;
        }
        REQUIRE(nearer + farther > 0.9 * samples);
        return nearer / (nearer + farther);
    };
    Ensemble ensemble(table, spec);
    for (const auto& draws : ensemble.sample(samples)) CHECK(share(draws) == Approx(0.5).margin(0.12));

    EnsembleState state = ensemble.state();
    for (Run& run : state.runs) run.start_sampling(JumpBook(), state.thinning);
    ensemble.restore(std::move(state));
    for (const auto& draws : ensemble.sample(samples)) CHECK(std::abs(share(draws) - 0.5) > 0.45);
}

TEST_CASE("every step of the warm-up shows in the progress") {
    JobSpec spec{Case("plain").problem, {}, false, 1, 1};
    const Table table = table_of({{1, 0, 2, 1, 1, 0}, {1, 1, 0, 0, 1, 3}, {0, 0, 1, 1, 2, 2}});
    Ensemble ensemble(table, spec);
    std::string before;
    while (ensemble.state().windows == 0) {
        ensemble.advance(0);
        const std::string phase = progress_of(ensemble).phase;
        REQUIRE(phase != std::exchange(before, phase));
    }
}

}  // namespace
}  // namespace genetide::test
