#include "likelihood/exact.hpp"

#include "likelihood/targets.hpp"
// Only after that:
#include <hwy/targets.h>

#include <fmt/format.h>

#include <cmath>
#include <regex>
#include <sstream>

#include "core/files.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "input/tree_edit.hpp"
#include "model/process/observable.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/random_trees.hpp"
#include "support/small_models.hpp"

namespace genetide::test {
namespace {

Table hard_table(Random& random, int genomes, int families, int largest) {
    std::vector<std::vector<int>> rows(families, std::vector<int>(genomes));
    for (auto& row : rows) {
        const int most = static_cast<int>(log_uniform(random, 2, 12));
        for (int& cell : row) cell = random.uniform() < 0.03 ? missing_count : random.below(most);
        if (random.uniform() < 0.15) row[random.below(genomes)] = 1 + random.below(largest);
    }
    rows[0][0] = largest;
    return table_of(rows);
}

/// The last cell of each line but the first.
std::vector<double> last_column(const std::string& text, int from_end = 0) {
    std::istringstream lines(text);
    std::vector<double> values;
    std::string line;
    for (std::getline(lines, line); std::getline(lines, line);) {
        for (int i = 0; i < from_end; ++i) line.resize(line.rfind('\t'));
        values.push_back(std::stod(line.substr(line.rfind('\t') + 1)));
    }
    return values;
}

std::vector<double> reference_loglik(const std::string& name, char parameters, const std::string& options) {
    const auto folder = shared_file("data/" + name);
    const Outcome outcome = run_program(
        "loglik " + (folder / "counts.tsv").string() + " --tree " + (folder / "tree_ref.nwk").string() +
        (parameters == 'A' ? " --duplication 0.5 --transfer 0.1 " : " --duplication 0.05 --transfer 0.5 ") +
        options);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    return last_column(outcome.out);
}

}  // namespace

TEST_CASE("every model matches matrix exponentials over copy numbers") {
    const Table table = table_of({{1, 1, 1, 1},
                                  {0, 2, 0, 1},
                                  {3, 0, 4, 1},
                                  {2, missing_count, 1, 0},
                                  {missing_count, missing_count, 2, 2},
                                  {0, 0, 1, 2}});
    for (const auto& [name, model, state] : all_small_models()) {
        INFO(name);
        const Table own = table_for(model, table);
        const Rows rows(own);
        const BruteForce reference(model, state);
        ExactKernel kernel(rows, model.observation, model.classes);
        kernel.log_likelihood(state.tree, observed_coefficients(model, state));
        for (int row = 0; row < rows.size(); ++row)
            CHECK(kernel.log_likelihood(row) ==
                  Approx(reference.log_likelihood(rows.counts(row))).epsilon(0).margin(1e-8));
    }
}

TEST_CASE("the twin follows chains of operators") {
    const std::vector row{3, 5, missing_count, 2};
    for (const auto& [name, model, state] : all_small_models()) {
        const Coefficients coefficients = observed_coefficients(model, state);
        if (coefficients.upper.empty()) continue;
        double sum = 0;
        for (int k = 0; k < model.classes; ++k)
            sum += coefficients.weights[k] * std::exp(twin_log_probability(state.tree, coefficients, k, row));
        CHECK(sum == Approx(BruteForce(model, state).probability(row)).epsilon(1e-8));
    }
}

TEST_CASE("genome duplications match the reference values", "[shared]") {
    const auto folder = shared_file("reference/wgd");
    const Scratch scratch;
    std::istringstream cases(read_file(folder / "cases.tsv"));
    std::vector<std::string> cells;
    int checked = 0;
    for (read_cells(cases, cells); read_cells(cases, cells);) {
        if (cells[7] == "none") continue;
        const std::string events = std::regex_replace(
            cells[6] + ";", std::regex(R"((\w+),?(\w*)@([\d.]+):(\d):([\d.]+);)"), "$1,$2,$4,$3,$5\n");
        const std::string file = scratch.write("events.csv", "genome_a,genome_b,k,age,retention\n" + events);
        const Outcome outcome = run_program(fmt::format(
            "loglik {} --tree {} --dated --model no-transfer --duplication {} --loss {} --root-shape 1 "
            "--root-mean {} {}{}",
            (folder / cells[1]).string(), (folder / cells[2]).string(), cells[3], cells[4],
            std::max(std::stod(cells[5]) - 1, 1e-12),
            cells[7] == "both-sides" ? "--min-genes 1 --both-sides" : "--min-genes " + cells[7].substr(10),
            cells[6] == "-" ? "" : " --wgd " + file));
        INFO(cells[0] << outcome.err);
        CHECK(last_column(outcome.out).at(0) == Approx(std::stod(cells[8])).epsilon(1e-10));
        ++checked;
    }
    CHECK(checked == 10);
}

TEST_CASE("the correction does not cancel where hardly any family has enough genes") {
    auto [name, model, state] = small_models().front();
    model.observation.min_genes = 6;
    state.globals = {1e-7, 1, 1e-9};
    const Coefficients coefficients = observed_coefficients(model, state);
    double expected = 0;
    for (int code = 0; code < 6 * 6 * 6 * 6; ++code) {
        const std::vector<int> row{code % 6, code / 6 % 6, code / 36 % 6, code / 216};
        if (row[0] + row[1] + row[2] + row[3] >= 6)
            expected += std::exp(twin_log_probability(state.tree, coefficients, 0, row));
    }
    CHECK(Observable(model.observation, state.tree, coefficients).probability(0) / expected ==
          Approx(1).epsilon(1e-10));
}

TEST_CASE("a class that hardly ever reaches two genomes has no likelihood above 1") {
    auto [name, model, state] = small_models().front();
    model.observation.min_genomes = 2;
    state.globals = {1e-7, 1, 1e-20};
    for (Node& node : state.tree.nodes) node.length = 200;
    const Coefficients coefficients = observed_coefficients(model, state);
    CHECK(std::log(Observable(model.observation, state.tree, coefficients).probability(0)) >=
          twin_log_probability(state.tree, coefficients, 0, std::vector{1, 1, 0, 0}));
}

TEST_CASE("kernel and twin agree on random trees, with every set of vector instructions") {
    Random random(11);
    for (int trial = 0; trial < 40; ++trial) {
        const int genomes = 2 + random.below(9);
        State state;
        state.tree = random_tree(random, genomes, 4, 1e-4, 10);
        state.globals = {trial % 5 == 0   ? 0
                         : trial % 5 == 1 ? 0.98
                                          : 0.98 * random.uniform(),
                         1, log_uniform(random, 1e-6, 10)};
        const Table table = hard_table(random, genomes, 20, trial % 4 == 0 ? 600 : 60);
        const Rows rows(table);
        const Coefficients coefficients = observed_coefficients({}, state);
        std::vector<double> expected(rows.size());
        for (int row = 0; row < rows.size(); ++row)
            expected[row] = twin_log_probability(state.tree, coefficients, 0, rows.counts(row));
        for (const auto disabled : {std::int64_t{0}, std::int64_t{HWY_AVX3 | HWY_AVX2}}) {
            hwy::DisableTargets(disabled);
            ExactKernel kernel(rows, {}, 1);
            kernel.log_likelihood(state.tree, coefficients);
            INFO("trial " << trial << " with " << vector_instructions());
            for (int row = 0; row < rows.size(); ++row) {
                REQUIRE(std::isfinite(expected[row]));
                REQUIRE(kernel.log_probability(row) == Approx(expected[row]).epsilon(1e-9).margin(1e-13));
            }
        }
        hwy::DisableTargets(0);
    }
}

TEST_CASE("however much is trimmed, the bound on it keeps the likelihood exact") {
    Random random(13);
    State state;
    state.tree = random_tree(random, 25, 2, 0.01, 1);
    state.globals = {0.7, 1, 0.3};
    const Table table = hard_table(random, 25, 60, 80);
    const Rows rows(table);
    const auto value = [&](double negligible) {
        return ExactKernel(rows, {}, 1, ExactKernel::Cache::patterns, Team::alone(), negligible)
            .log_likelihood(state.tree, observed_coefficients({}, state));
    };
    CHECK(value(GENERATE(1e-2, 1e-10, 1e-30, 1e-90)) == Approx(value(0)).epsilon(1e-14));
}

TEST_CASE("a table that zero lengths rule out has likelihood zero") {
    State state;
    state.tree = tree_from_parents({3, 3, 3, no_node}, {0, 0, 1, 0});
    state.globals = {0.5, 1, 0.1};
    const Table table = table_of({{1, 1, 0}, {1, 2, 0}});
    const Rows rows(table);
    ExactKernel kernel(rows, {}, 1);
    CHECK(std::isinf(kernel.log_likelihood(state.tree, observed_coefficients({}, state))));
    CHECK(std::isfinite(kernel.log_likelihood(0)));
}

TEST_CASE("cached values equal fresh ones, bit for bit, after accepted and rejected changes") {
    Random random(12);
    const Table table = hard_table(random, 12, 150, 30);
    const Rows rows(table);
    Model model({.family_rates = "gamma:2"});
    model.observation.min_genes = 1;
    State state;
    state.tree = random_tree(random, 12, 3, 0.01, 1);
    state.globals = {0.5, 1, 0.1, 1};
    ExactKernel cached(rows, model.observation, 2,
                       GENERATE(ExactKernel::Cache::values, ExactKernel::Cache::patterns));
    for (int step = 0; step < 60; ++step) {
        State next = state;
        const int a = random.below(state.tree.size());
        const int b = random.below(state.tree.size());
        if (step % 7 == 0) next.globals[0] = random.uniform();
        if (step % 2 == 0) next.tree[a].length = random.uniform();
        if (!is_within(state.tree, a, b) && !is_within(state.tree, b, a)) swap_subtrees(next.tree, a, b);
        const Coefficients coefficients = observed_coefficients(model, next);
        double fresh = 0;
        with_threads(1, [&] {
            fresh = ExactKernel(rows, model.observation, 2).log_likelihood(next.tree, coefficients);
        });
        REQUIRE(cached.log_likelihood(next.tree, coefficients) == fresh);
        if (random.uniform() < 0.5) {
            cached.accept();
            state = next;
        }
    }
}

TEST_CASE("loglik matches Count on whole tables", "[shared]") {
    std::istringstream lines(read_file(shared_file("data/totals.tsv")));
    std::string name;
    std::getline(lines, name);
    char parameters = 0;
    std::string min_genes;
    int checked = 0;
    for (double total = 0; lines >> name >> parameters >> min_genes >> total; ++checked) {
        INFO(name << ' ' << parameters << ' ' << min_genes);
        CHECK(reference_loglik(name, parameters, "--min-genes " + min_genes).at(0) ==
              Approx(total).epsilon(1e-10));
    }
    CHECK(checked == 38);
}

TEST_CASE("loglik matches Count on every family", "[shared]") {
    const std::string name = GENERATE("williams2017", "harris2022", "coleman2021-cog", "p75", "mammals");
    const char parameters = GENERATE('A', 'B');
    const auto expected =
        last_column(read_file(shared_file("data/" + name + "/loglik.tsv")), parameters == 'A' ? 1 : 0);
    const auto values = reference_loglik(name, parameters, "--min-genes 0 --per-family");
    REQUIRE(values.size() == expected.size());
    double worst = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double error = std::abs(values[i] / expected[i] - 1);
        if (!(error <= worst)) worst = error;
    }
    INFO(name << ' ' << parameters);
    CHECK(worst < 1e-10);
}

}  // namespace genetide::test
