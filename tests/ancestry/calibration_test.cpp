// Tables are simulated with a tree length drawn from a prior on a grid, whose posterior is then exact.
#include <cmath>

#include "history/ancestry/unobserved.hpp"
#include "history/reconstruction/node_results.hpp"
#include "model/process/simulator.hpp"
#include "support/catch.hpp"
#include "support/small_models.hpp"

namespace genetide {
namespace {

constexpr int calibration_families = 300;

struct SimulatedTruth {
    Table table;
    std::vector<History> histories;    ///< Of the table's families.
    std::vector<Expectations> totals;  ///< Per node, over all families.
};

SimulatedTruth simulate_truth(const Model& model, const State& state, Random& random) {
    const Tree& tree = state.tree;
    SimulatedTruth truth{{}, {}, std::vector<Expectations>(tree.size())};
    truth.table.genomes.resize(tree.leaf_count);
    truth.table.families.resize(calibration_families);
    const auto count = [&](const History& history) {
        for (int node = 0; node < tree.size(); ++node) {
            const int genes = history.genes[node];
            const int top = node == tree.root ? genes : history.genes[tree[node].parent];
            truth.totals[node][quantity::genes] += genes;
            if (top != genes) ++truth.totals[node][change_between(top, genes)];
        }
    };
    Simulator simulator(model, state);
    for (int family = 0; family < calibration_families; ++family) {
        const History& history = truth.histories.emplace_back(simulator.next(random, count));
        count(history);
        truth.table.counts.insert(truth.table.counts.end(), history.counts.begin(), history.counts.end());
    }
    return truth;
}

std::vector<State> draw_from_grid(const Model& model, const std::vector<State>& grid, const Table& table,
                                  Random& random) {
    FamilyPosteriors distinct(table, model, 0, table.family_count());
    std::vector<double> weights;
    for (const State& state : grid) {
        std::vector<double> logs(distinct.rows.size());
        distinct.visit(state, 1e-3,
                       [&](int row, int, const auto& family) { logs[row] = family.log_probability; });
        weights.push_back(-table.family_count() * std::log(observable_share(model, state)));
        for (const int row : distinct.rows.of_family()) weights.back() += logs[row];
    }
    const double best = std::ranges::max(weights);
    for (double& weight : weights) weight = std::exp(weight - best);
    std::vector<State> states;
    while (states.size() < 16) states.push_back(grid[random.choose(weights)]);
    return states;
}

struct HitRate {
    double hits = 0;
    double claimed = 0;
    double trials = 0;

    void add(bool hit, double probability = 0.95) {
        hits += hit ? 1 : 0;
        claimed += probability;
        ++trials;
    }
    void add(const MeanAndInterval& estimate, double truth) {
        add(estimate.low <= truth && truth <= estimate.high);
    }
};

struct CalibrationScore {
    HitRate near_nine_tenths;
    HitRate listed;
    HitRate sizes;
    HitRate totals;

    void add_events(const Tree& tree, const History& history, const FamilyAverage& average) {
        for (int node = 0; node < tree.size(); ++node) {
            if (node == tree.root) continue;
            const int top = history.genes[tree[node].parent];
            for (const ChangeKind& kind : change_kinds) {
                const double probability = average.nodes[node][kind.quantity];
                const bool happened =
                    top != history.genes[node] && change_between(top, history.genes[node]) == kind.quantity;
                if (std::abs(probability - 0.9) < 0.05) near_nine_tenths.add(happened, probability);
                if (probability >= 0.9) listed.add(happened, probability);
            }
        }
    }

    void add_table(const Model& model, const std::vector<State>& states, const SimulatedTruth& truth) {
        AncestryResults results;
        const Tree& tree = results.tree = states.front().tree;
        results.nodes.resize(tree.size());
        const SamplePlan plan = plan_samples(states, {tree, RootSource::user_tree, false, ""}, 16);
        FamilyPosteriors distinct(truth.table, model, 0, calibration_families);
        SampleTotals in_table(states.size(), std::vector<NodeTotals>(tree.size()));
        const auto averages = average_rows(model, plan, distinct, 1e-6, in_table);
        SampleTotals unobserved;
        for (const State& state : states)
            unobserved.push_back(UnobservedFamilies(model, truth.table).totals(state));
        set_totals(plan, in_table, unobserved, results);

        for (int family = 0; family < calibration_families; ++family) {
            add_events(tree, truth.histories[family], averages[distinct.rows.of_family()[family]]);
        }
        for (int node = 0; node < tree.size(); ++node) {
            if (!tree.is_leaf(node))
                sizes.add(results.nodes[node].genes, truth.totals[node][quantity::genes]);
            if (node == tree.root) continue;
            totals.add(results.nodes[node].gains.all, truth.totals[node][quantity::gain]);
            totals.add(results.nodes[node].losses.all, truth.totals[node][quantity::loss]);
        }
    }
};

TEST_CASE("probabilities of change are calibrated, and intervals of totals cover the truth", "[slow]") {
    Model model({.family_rates = "gamma:2"});
    model.observation = {3, 0, {1, 0.7, 1, 1, 1, 1}};
    State state;
    state.globals = {0.35, 1, 0.15, 1.5};
    std::vector<State> grid;
    for (double scale = 0.7; scale < 1.4; scale *= 1.06) {
        state.tree = test::tree_from_parents({6, 6, 7, 8, 8, 9, 7, 10, 9, 10, no_node},
                                             {0.2, 0.4, 0.5, 0.15, 0.3, 0.6, 0.3, 0.2, 0.25, 0.1, 0});
        for (Node& node : state.tree.nodes) node.length *= scale;
        grid.push_back(state);
    }
    Random random(1);
    CalibrationScore score;
    for (int table = 0; table < 150; ++table) {
        const SimulatedTruth truth = simulate_truth(model, grid[random.below(grid.size())], random);
        score.add_table(model, draw_from_grid(model, grid, truth.table, random), truth);
    }
    for (const HitRate& events : {score.near_nine_tenths, score.listed}) {
        REQUIRE(events.trials > 5000);
        CHECK(events.hits / events.trials == Approx(events.claimed / events.trials).margin(0.01));
    }
    // Intervals of whole numbers include their ends, and so cover a little more than they claim.
    CHECK(score.sizes.hits / score.sizes.trials == Approx(0.955).margin(0.03));
    CHECK(score.totals.hits / score.totals.trials == Approx(0.965).margin(0.025));
}

}  // namespace
}  // namespace genetide
