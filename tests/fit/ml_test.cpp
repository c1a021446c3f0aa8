#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "inference/fit/ml_estimates.hpp"
#include "inference/fit/ml_fit.hpp"
#include "input/split_keys.hpp"
#include "model/process/simulator.hpp"
#include "support/catch.hpp"
#include "support/random_trees.hpp"
#include "support/small_models.hpp"

namespace genetide {
namespace {

Table simulated(const test::SmallModel& truth, int families, std::uint64_t seed = 1) {
    Random random(seed);
    return simulate_table(truth.model, truth.state, test::genome_names(truth.state.tree.leaf_count), families,
                          random);
}

Problem on_true_tree(const test::SmallModel& truth) {
    return {truth.model, load_priors("default"), truth.state.tree, {}};
}

double exact_at(const Table& table, const Model& model, const State& state) {
    const Rows rows(table);
    return ExactKernel(rows, model.observation, model.classes)
        .log_likelihood(state.tree, observed_coefficients(model, state));
}

/// ((0,1),2,(3,4)), with a short branch above 3 and 4.
test::SmallModel model_of_five(double short_branch) {
    test::SmallModel truth = test::small_models().front();
    truth.state.tree = test::tree_from_parents({5, 5, 7, 6, 6, 7, 7, no_node},
                                               {0.2, 0.3, 0.4, 0.3, 0.2, 0.3, short_branch, 0});
    return truth;
}

}  // namespace

TEST_CASE("the state that a fit reports has the likelihood of its point in every model") {
    for (const test::SmallModel& truth : test::small_models()) {
        const Table table = simulated(truth, 60);
        for (const char* branch_rates : {"same", "free"}) {
            INFO(truth.name << ", " << branch_rates);
            Problem problem = on_true_tree(truth);
            ModelSpec spec = truth.model.spec;
            spec.branch_rates = branch_rates;
            problem.model = Model(spec, truth.model.observation);
            const auto parameters = parameters_of_fit(problem, table);
            Random random(2);
            Point point = parameters->start(parameters->topologies().outline(), random);
            for (double& x : point.branches) x += 0.1 * random.normal();
            CHECK(exact_at(table, problem.model, MlEstimates(problem, *parameters).reported_state(point)) ==
                  Approx(exact_at(table, problem.model, parameters->values(point).state)).epsilon(1e-10));
        }
    }
}

TEST_CASE("a fit is at least as likely as the truth, and not by more than chance allows") {
    for (const test::SmallModel& truth : test::small_models()) {
        if (truth.model.table.per_branch.size() > 3) continue;  // Four genomes cannot determine so much.
        INFO(truth.name);
        const Table table = simulated(truth, 1000);
        const Fit fit = fit_model(table, on_true_tree(truth), {});
        const double gain = fit.log_likelihood - exact_at(table, truth.model, truth.state);
        CHECK(fit.converged);
        CHECK(gain > 0);
        CHECK(2 * gain < fit.free_parameters + 4 * std::sqrt(2.0 * fit.free_parameters));
    }
}

TEST_CASE("estimates miss the truth by as much as their standard errors say", "[slow]") {
    constexpr int tables = 60;
    const test::SmallModel truth = test::small_models().front();
    const std::vector<double> values{0.4, 0.3, truth.state.tree.total_length(), 0.5};
    std::vector<double> squares(values.size());
    for (int seed = 0; seed < tables; ++seed) {
        const Fit fit = fit_model(simulated(truth, 2000, seed), on_true_tree(truth), {});
        REQUIRE(fit.free_parameters == 2 + 5);
        auto estimates = fit.parameters;
        estimates.push_back(fit.lengths[1]);
        for (std::size_t i = 0; i < values.size(); ++i)
            squares[i] +=
                std::pow((estimates[i].value - values[i]) / estimates[i].standard_error, 2) / tables;
    }
    for (const double mean_square : squares) CHECK(std::sqrt(mean_square) == Approx(1).margin(0.28));
}

TEST_CASE("a fit marks what is fixed, at a boundary or not determined, and ignores other priors") {
    const test::SmallModel truth = model_of_five(0.2);
    Table table = simulated(truth, 500);
    for (int family = 0; family < 500; ++family) table.counts[5 * family + 1] = table.counts[5 * family];
    Problem problem = on_true_tree(truth);
    problem.model.observation.min_genes = 0;
    const Fit free = fit_model(table, problem, {});
    CHECK(free.lengths[0].at_boundary);
    CHECK(free.lengths[0].value < 1e-9);
    CHECK(std::isnan(free.lengths[0].standard_error));
    CHECK(free.lengths[2].standard_error > 0);

    problem.priors =
        parse_priors("duplication = { distribution = 'uniform', lower = 0.9, upper = 0.95 }", "test");
    CHECK(fit_model(table, problem, {}).log_likelihood == free.log_likelihood);
    problem.priors.transfer.distribution = Distribution::fixed_at(0.125);
    const Fit held = fit_model(table, problem, {});
    CHECK(held.parameters[1].is_fixed);
    CHECK(held.parameters[1].value == 0.125);
    CHECK(held.free_parameters == free.free_parameters - 1);

    // Nothing is known of a genome whose cells are all missing.
    for (int family = 0; family < 500; ++family) table.counts[5 * family + 2] = missing_count;
    const Fit blind = fit_model(table, problem, {});
    CHECK(std::isnan(blind.lengths[2].standard_error));
    CHECK(blind.lengths[3].standard_error > 0);
}

TEST_CASE("a family too large for the surrogate counts in a fit", "[slow]") {
    const test::SmallModel truth = test::small_models().front();
    Table table = simulated(truth, 100);
    std::fill_n(table.counts.begin(), 2, 1200);
    const Problem problem{
        truth.model, parse_priors("transfer = 0.3\nbranch_lengths = 0.1", "test"), truth.state.tree, {}};
    const Fit fit = fit_model(table, problem, {});
    for (const double factor : {0.99, 1.01}) {
        State state = fit.state;
        state.globals[0] *= factor;
        CHECK(exact_at(table, truth.model, state) < fit.log_likelihood);
    }
}

TEST_CASE("the search finds the most likely of all topologies", "[slow]") {
    const test::SmallModel truth = model_of_five(0.002);
    for (int seed = 1; seed <= 4; ++seed) {
        const Table table = simulated(truth, 150, seed);
        Problem problem{truth.model, load_priors("default"), {}, {}};
        const Fit found = fit_model(table, problem, {});
        std::vector<Fit> all;
        for (std::vector<int> parents{5, 5, 6, 6, 7, 7, 7, no_node}; all.size() < 30;
             std::next_permutation(parents.begin(), parents.begin() + 5)) {
            problem.tree = test::tree_from_parents(parents, std::vector<double>(8));
            all.push_back(fit_model(table, problem, {}));
        }
        CHECK(found.log_likelihood == Approx(all[best_fit(all)].log_likelihood).margin(0.02));
        double rell = 0;
        for (const FitComparison& each : compare_fits(all, 1)) rell += each.rell;
        CHECK(rell == Approx(1));
    }
}

TEST_CASE("the bootstrap agrees with the standard errors, on any number of threads") {
    const test::SmallModel truth = model_of_five(0);
    const Table table = simulated(truth, 1000);
    const Problem problem{truth.model, load_priors("default"), {}, {}};
    const auto fitted = [&](int threads) {
        Fit fit;
        with_threads(threads, [&] {
            fit = fit_model(table, problem, {});
            bootstrap(table, problem, {}, 60, fit);
        });
        return fit;
    };
    const Fit fit = fitted(1);
    const auto [low, high] = fit.parameters[0].interval.value();
    CHECK(high - low == Approx(3.92 * fit.parameters[0].standard_error).epsilon(0.3));
    CHECK(std::abs((low + high) / 2 - fit.parameters[0].value) < fit.parameters[0].standard_error);
    const auto keys = split_keys(fit.state.tree, false);
    for (int node = 5; node < 8; ++node) {
        if (node == fit.state.tree.root) continue;
        CHECK((fit.supports[node] > 0.97) == (keys[node] == split_keys(truth.state.tree, false)[5]));
    }
    const Fit other = fitted(3);
    CHECK(other.state.tree == fit.state.tree);
    CHECK(other.supports == fit.supports);
    CHECK(other.parameters[0].interval == fit.parameters[0].interval);
}

TEST_CASE("the clustering and the mixture find two unlike groups") {
    test::SmallModel truth = test::small_models().front();
    Random random(3);
    truth.state.tree = test::random_tree(random, 24, 2, 0.1, 0.4);
    truth.change({.family_rates = "groups:2"}, {{"group1.duplication", 0.005},
                                                {"group1.loss", 0.1},
                                                {"group1.transfer", 0.1},
                                                {"group2.duplication", 1.3},
                                                {"group2.loss", 1.9},
                                                {"group2.transfer", 0.9}});
    std::vector<int> groups;
    const Table table = simulate_table(truth.model, truth.state, test::genome_names(24), 400, random,
                                       [&](const History& each) {
                                           if (passes_filter(truth.model.observation, each.counts))
                                               groups.push_back(each.rate_class);
                                       });
    const Fit clustered = fit_clusters(table, on_true_tree(truth), {});
    int right = 0;
    for (int family = 0; family < 400; ++family)
        right += clustered.clusters[family] == groups[family] ? 1 : 0;
    CHECK(right > 380);
    CHECK(clustered.state.globals[truth.model.table.find("group2.duplication")] == Approx(1.3).epsilon(0.2));

    const Fit mixture = fit_model(table, on_true_tree(truth), {});
    CHECK(mixture.log_likelihood > clustered.log_likelihood);
    CHECK(mixture.free_parameters == clustered.free_parameters);
    const auto loss = std::ranges::find(mixture.parameters, "group1.loss", &MlEstimate::name);
    CHECK(std::abs(loss->value - 0.1) < 3 * loss->standard_error);
}

}  // namespace genetide
