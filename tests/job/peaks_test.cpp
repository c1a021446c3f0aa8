#include <algorithm>
#include <utility>

#include "inference/ensemble/ensemble.hpp"
#include "inference/trace/diagnostics.hpp"
#include "job/stages/status.hpp"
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

TEST_CASE("each run divides its time between two peaks by their weights, and without jumps stays on one",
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
    // One more family multiplies each peak's weight by its mean likelihood there.
    Table more = select_families(table, std::vector{0});
    more.counts = {1, 1, 1, 0, 0, 0};
    const Rows one_row(more);
    Density of_more(ensemble.parameters(), one_row);
    std::array<std::vector<double>, 2> likelihoods;
    for (const auto& draws : ensemble.sample(samples)) {
        CHECK(share(draws) == Approx(0.5).margin(0.12));
        for (const Draw& draw : draws) {
            const auto steps = steps_from(draw.point.tree, 0);
            likelihoods.at(steps[1] < steps[4] ? 0 : 1)
                .push_back(std::exp(of_more.exact_log_likelihood(draw.point)));
        }
    }
    const double weight = 1 / (1 + sample_mean(likelihoods[1]) / sample_mean(likelihoods[0]));
    REQUIRE(weight == Approx(0.84).margin(0.12));
    more.families.insert(more.families.end(), table.families.begin(), table.families.end());
    more.counts.insert(more.counts.end(), table.counts.begin(), table.counts.end());
    Ensemble uneven(more, spec);
    for (const auto& draws : uneven.sample(samples)) CHECK(share(draws) == Approx(weight).margin(0.07));

    EnsembleState state = ensemble.state();
    for (Run& run : state.runs) run.start_sampling(JumpTable(), state.thinning);
    ensemble.restore(std::move(state));
    for (const auto& draws : ensemble.sample(samples)) CHECK(std::abs(share(draws) - 0.5) > 0.45);
}

// The two classes are alike, so either can be the one that a genome has lost: its tilt is v or -v.
TEST_CASE("each run divides its time evenly between a branch's two side peaks, and without jumps does not",
          "[slow]") {
    JobSpec spec{
        Case("tilts", {.family_rates = "gamma:2", .branch_rates = "by-family"}).problem, {}, false, 1};
    spec.search_effort = 4;
    Problem& problem = spec.problem;
    problem.tree = case_tree("(((g1:0.5,g2:0.1):0.1,g3:0.2):0.1,(g4:0.2,(g5:0.1,g6:0.1):0.1):0.1);");

    problem.priors.named["gamma_shape"] = Distribution::fixed_at(1e5);
    problem.priors.named["loss_tilt_spread"] = Distribution::fixed_at(1);
    // With a free spread, a run would go on learning jumps while it samples.
    for (const char* spread : {"duplication_spread", "transfer_spread", "transfer_tilt_spread"})
        problem.priors.named[spread] = Distribution::fixed_at(0.3);
    const Model& model = problem.model;
    const auto tilt = std::ranges::find(model.table.per_branch, "lossTilt1", &ModelParameter::name) -
                      model.table.per_branch.begin();
    State truth = model.typical_state(*problem.tree);
    truth.globals[model.table.find("gammaShape")] = 1e5;
    truth.globals[model.table.find("rootMean")] = 3;
    set_rates(truth.globals, 0, {0.2, 1, 0.1});
    truth.branch(0)[tilt] = 2;
    Random random(1);
    const Table table = simulate_table(model, truth, genome_names(case_genomes), 150, random);
    Ensemble ensemble(table, spec);
    constexpr int samples = 300;
    ensemble.sample(1);
    const auto sample_with = [&](const JumpTable& jumps) {
        EnsembleState state = ensemble.state();
        for (Run& run : state.runs) run.start_sampling(jumps, 4);
        ensemble.restore(std::move(state));
        return ensemble.sample(samples);
    };
    const auto crossings = [&](const std::vector<Draw>& draws) {
        std::vector<bool> signs;
        signs.reserve(draws.size());
        for (const Draw& draw : draws)
            signs.push_back(ensemble.parameters().values(draw.point).state.branch(0)[tilt] > 0);
        const auto positive = static_cast<double>(std::ranges::count(signs, true));
        return std::pair(positive / samples, std::unique(signs.begin(), signs.end()) - signs.begin() - 1);
    };
    for (const auto& draws : sample_with(ensemble.state().runs.front().jumps())) {
        CHECK(crossings(draws).first == Approx(0.5).margin(0.25));
        CHECK(crossings(draws).second > 12);
    }
    for (const auto& draws : sample_with({})) CHECK(crossings(draws).second < 3);
}

TEST_CASE("every step of the warm-up shows in the progress") {
    JobSpec spec{Case("plain").problem, {}, false, 1, 1};
    const Table table = table_of({{1, 0, 2, 1, 1, 0}, {1, 1, 0, 0, 1, 3}, {0, 0, 1, 1, 2, 2}});
    Ensemble ensemble(table, spec);
    std::string before;
    while (ensemble.state().windows == 0) {
        ensemble.advance(0);
        const std::string phase = progress_of(ensemble, 0).phase;
        REQUIRE(phase != std::exchange(before, phase));
    }
}

}  // namespace
}  // namespace genetide::test
