#include <fmt/format.h>

#include "core/files.hpp"
#include "genetide/genetide.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide {
namespace {

const std::string counts = test::project_file("analysis/example/Orthogroups.GeneCount.tsv");
const std::string tree = test::project_file("analysis/example/dated.nwk");

TEST_CASE("the library reads and evaluates as the program does") {
    const Dataset data({.counts = counts, .tree = tree});
    CHECK(data.genomes().size() == 6);
    CHECK(data.count(1, 2) == 3);
    CHECK_THROWS_AS(data.count(0, 6), std::out_of_range);

    const GivenRates rates{.duplication = 0.004, .transfer = 0.001, .loss = 0.01};
    const LogLikelihood result = log_likelihood(data, rates);
    const std::string command =
        fmt::format("loglik {} --tree {} --duplication 0.004 --transfer 0.001 --loss 0.01", counts, tree);
    CHECK(test::run_program(command).out == fmt::format("tree\tloglik\n1\t{:.15g}\n", result.total));
    CHECK(test::run_program(command + " --per-family")
              .out.ends_with(fmt::format("{}\t{:.15g}\n", data.families().back(), result.per_family.back())));
    CHECK(log_likelihood(Dataset({.counts = counts}), rates, read_file(tree)).total == result.total);

    CHECK_THROWS_AS(log_likelihood(Dataset({.counts = counts}), rates), InputError);
    CHECK_THROWS_AS(log_likelihood(data, rates, "(alder:1,oak:1);"), InputError);
    CHECK_THROWS_AS(log_likelihood(data, {.duplication = -1, .transfer = 1}), InputError);
}

const std::string small_tree = "(((A:0.2,B:0.3)pair:0.3,C:0.4):0.1,(D:0.3,E:0.5)rest:0.3)top;";
const GivenRates small_rates{.duplication = 0.4, .transfer = 0.3};

TEST_CASE("inputs in memory give what the same files give") {
    const test::Scratch folder;
    const std::string tree_file = folder.write("tree.nwk", small_tree);
    const std::string found = folder.write("found.tsv", "B\t0.8\n");
    const std::string simulated = folder.write(
        "counts.tsv", test::run_program(fmt::format("simulate --tree {} --completeness {} --duplication 0.4 "
                                                    "--transfer 0.3 --families 100 --seed 5",
                                                    tree_file, found))
                          .out);
    const Dataset files({.counts = simulated, .tree = tree_file, .completeness = found});
    const Simulation drawn =
        simulate(small_tree, small_rates, {.families = 100, .seed = 5, .shares = {{"B", 0.8}}});
    const Dataset memory({.table = drawn.table, .newick = small_tree, .shares = {{"B", 0.8}}});
    CHECK(memory.families() == files.families());
    CHECK(log_likelihood(memory, small_rates).per_family == log_likelihood(files, small_rates).per_family);

    const AncestorSummary summary = ancestors(memory, small_rates, {.out = folder / "library", .threads = 1});
    REQUIRE(
        test::run_program(
            fmt::format("ancestors {} --tree {} --completeness {} --duplication 0.4 --transfer 0.3 --out {}",
                        simulated, tree_file, found, folder / "program"))
            .status == 0);
    CHECK(read_file(folder / "library/ancestors.tsv") == read_file(folder / "program/ancestors.tsv"));
    CHECK(summary.nodes.at("pair").genes >= summary.nodes.at("pair").families);
    CHECK_THROWS_AS(ancestors(memory, small_rates, {.out = folder / "library"}), InputError);
}

TEST_CASE("a table in memory is checked, and not guessed at") {
    const auto read = [](const CountTable& table) { return Dataset({.min_genes = 1, .table = table}); };
    const Dataset data = read({{"A", "B"}, {"x", "y", "Total"}, {1, CountTable::unknown, 2, 1, 3, 1}});
    CHECK(data.families().size() == 3);
    CHECK_FALSE(data.count(0, 1));
    CHECK_THROWS_WITH(read({{"A", "A"}, {}, {1, 1}}), "<table>: genome 'A' is there twice");
    CHECK_THROWS_AS(read({{"A", "B"}, {}, {1, 1, 1}}), InputError);
    CHECK_THROWS_AS(read({{"A", "B"}, {}, {1, -2}}), InputError);
    CHECK_THROWS_AS(read({{"A", "B"}, {}, {1, 1}, {{"kind", {}}}}), InputError);
    CHECK_THROWS_AS(read({}), InputError);
    CHECK_THROWS_AS(Dataset({.counts = counts, .tree = tree, .newick = small_tree}), InputError);
}

TEST_CASE("the library's fit is the program's, and serves the other calls") {
    const test::Scratch folder;
    const std::string tree_file = folder.write("tree.nwk", small_tree);
    const std::string simulated = folder.write(
        "counts.tsv",
        test::run_program("simulate --duplication 0.4 --transfer 0.3 --families 200 --seed 5 --tree " +
                          tree_file)
            .out);
    const CountTable table = simulate(small_tree, small_rates, {.families = 200, .seed = 5}).table;
    const Dataset data({.table = table, .newick = small_tree});
    const FitSettings settings{.model = {}, .seed = 2, .threads = 1};
    const std::string out = folder / "library";
    const FitSummary summary = fit(data, out, settings);
    const ParameterEstimate& duplication = summary.parameters.at("duplication");
    CHECK(duplication.estimate == Approx(0.4).margin(3 * duplication.standard_error.value_or(0)));
    REQUIRE(test::run_program(fmt::format("fit {} --tree {} --family-rates same --seed 2 --out {}", simulated,
                                          tree_file, folder / "program"))
                .status == 0);
    CHECK(read_fit_summary(folder / "program").log_likelihood == summary.log_likelihood);
    CHECK(read_file(folder / "program/fit.nwk") == summary.tree + '\n');
    CHECK_THROWS_AS(fit(data, out, settings), InputError);

    CHECK(log_likelihood_from(Dataset({.table = table, .from = out})).total ==
          Approx(summary.log_likelihood).epsilon(1e-10));
    CHECK_THROWS_AS(log_likelihood_from(data), InputError);
    CHECK(simulate_from(out, {.families = 7, .seed = 1}).table.counts.size() == 35);
    CHECK(ancestors(out, {.threads = 1}).nodes.contains("rest"));
    write_report(out);
    CHECK(read_file(out + "/report.html").find("ancestors.svg") != std::string::npos);
}

TEST_CASE("the library's job is the program's", "[slow]") {
    const test::Scratch folder;
    const Dataset data({.counts = counts, .tree = tree, .max_genes = 4});
    const RunSettings settings{.seed = 3, .runs = 1, .samples = 5, .threads = 1, .ancestors = false};
    const RunSummary summary = sample_posterior(data, folder / "job", settings);
    CHECK(summary.samples == 5);
    CHECK(summary.parameters.at("duplication").mean ==
          read_run_summary(folder / "job").parameters.at("duplication").mean);
    CHECK_THROWS_AS(sample_posterior(data, folder / "job", settings), InputError);
    // A job is resumed only if its table, model and priors are the same.
    CHECK(test::run_program(
              fmt::format("run {} --tree {} --max-genes 4 --samples 6 --no-ancestors --resume --out {}",
                          counts, tree, folder / "job"))
              .status == 0);
    CHECK(read_run_summary(folder / "job").samples == 6);
}

}  // namespace
}  // namespace genetide
