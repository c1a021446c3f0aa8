// The README's command, with nothing but a table and perhaps a tree.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/result_table.hpp"

namespace genetide::test {
namespace {

using Catch::Contains;

struct PlainJobs {
    Scratch scratch;
    std::string dated = scratch.write("dated.nwk", "(((A:2,B:2):2,C:4):1,(D:2,E:2):3);");

    Outcome genetide(const std::string& arguments) const {
        Outcome outcome =
            run_shell(fmt::format("cd '{}' && '{}' {}", scratch.path().string(), program_path(), arguments));
        INFO(arguments << '\n' << outcome.err);
        REQUIRE(outcome.status == 0);
        return outcome;
    }
    void simulate(const std::string& options) const {
        scratch.write(
            "counts.tsv",
            genetide("simulate --seed 1 --loss 0.1 --duplication 0.04 --transfer 0.03 " + options).out);
    }
    [[nodiscard]] nlohmann::json json(const std::string& name) const {
        return nlohmann::json::parse(read_file(scratch / name));
    }

    /// Every nth family of a real table, run to its end.
    void check_slice(const std::string& name, int nth) const {
        std::istringstream whole(
            genetide("convert " + shared_file("data/" + name + "/counts.tsv").string()).out);
        std::string slice;
        int row = 0;
        for (std::string line; std::getline(whole, line); ++row) slice += row % nth == 0 ? line + '\n' : "";
        scratch.write("counts.tsv", slice);
        const Outcome outcome = genetide(fmt::format("run counts.tsv --tree {} --out results --seed 1",
                                                     shared_file("data/" + name + "/tree.nwk").string()));
        CHECK(json("results/summary.json")["converged"] == true);
        CHECK(std::ranges::count(outcome.out, '\n') <= 30);
        CHECK_THAT(outcome.out, Contains("Genes at the root") && !Contains("Spread") && !Contains("Next:"));
        double largest_genome = 0;
        double largest_ancestor = 0;
        for (const ResultRow& node : read_result_table(scratch / "results/nodes.tsv")) {
            const double genes = node.number("genes_in_table");
            double& largest = node.at("kind") == "genome" ? largest_genome : largest_ancestor;
            largest = std::max(largest, genes);
            CHECK(node.number("range_low") <= genes);
            CHECK(node.number("range_high") >= genes);
        }
        CHECK(largest_ancestor < 1.5 * largest_genome);
        CHECK(largest_ancestor > 0.3 * largest_genome);
    }
};

TEST_CASE_METHOD(PlainJobs, "the plain command gives believable mammals", "[slow][shared]") {
    check_slice("mammals", 25);
    const auto turnover = json("results/summary.json")["turnover"];
    // CAFE has 0.002 for the whole table.
    for (const char* rate : {"gained_per_gene", "lost_per_gene"})
        CHECK(turnover[rate]["mean"].get<double>() == Approx(0.0025).margin(0.002));
}

TEST_CASE_METHOD(PlainJobs, "the plain command gives believable archaea", "[slow][shared]") {
    check_slice("williams2017", 10);
}

TEST_CASE_METHOD(PlainJobs, "the plain command gives believable water fleas under latent classes",
                 "[slow][shared]") {
    check_slice("daphnia7", 1);
    CHECK(json("results/summary.json")["chosen_model"]["family_rates"] == "lognormal:16");
}

TEST_CASE_METHOD(PlainJobs, "a simple table gets a plain model, and its dates unless they are turned down",
                 "[slow]") {
    simulate("--families 300 --tree dated.nwk");
    const std::string run = "run counts.tsv --tree dated.nwk --seed 1 --force --out results ";
    CHECK_THAT(genetide(run).err, Contains("of one age") && Contains("--undated"));
    const auto summary = json("results/summary.json");
    CHECK(summary["converged"] == true);
    CHECK(summary["chosen_model"]["branch_rates"] == "same");
    CHECK_THAT(read_file(scratch / "results/run1.log"), Contains("# loss_tilt_spread = 0.7\n"));
    CHECK(summary["chosen_model"]["family_rates"] != "lognormal:16");
    CHECK(summary["parameters"]["loss"]["mean"].get<double>() == Approx(0.1).margin(0.03));
    for (const std::string options : {"--undated", "--family-rates same"}) {
        CHECK_THAT(genetide(fmt::format("{}--samples 5 --no-ancestors {}", run, options)).err,
                   !Contains("of one age"));
        CHECK(json("results/summary.json")["parameters"].contains("treeLength"));
    }
}

TEST_CASE_METHOD(PlainJobs, "the plain command sees presence and CAFE's filter", "[slow]") {
    const std::string run =
        "run counts.tsv --tree dated.nwk --seed 1 --force --out results --max-time 1 --no-ancestors ";
    simulate("--families 400 --tree dated.nwk --both-sides");
    CHECK_THAT(genetide(run).err, Contains("--both-sides is assumed"));
    CHECK_THAT(genetide(run + "--min-genomes 0").err, !Contains("--both-sides is assumed"));
    std::string table = "family\tA\tB\tC\tD\tE\n";
    for (unsigned family = 1; family < 32; ++family)
        table += fmt::format("f{}\t{}\t{}\t{}\t{}\t{}\n", family, family & 1U, family >> 1U & 1U,
                             family >> 2U & 1U, family >> 3U & 1U, family >> 4U);
    scratch.write("counts.tsv", table);
    CHECK_THAT(genetide(run).err, Contains("absence and presence"));
    CHECK_THAT(genetide(run + "--model full").err, !Contains("absence and presence"));
}

TEST_CASE_METHOD(PlainJobs, "two and three genomes need no tree", "[slow]") {
    for (const char* tree : {"(A:3,B:3);", "((A:2,B:2):1,C:3);"}) {
        simulate("--families 200 --tree " + scratch.write("few.nwk", tree));
        genetide("run counts.tsv --seed 1 --force --out results");
        CHECK(json("results/summary.json")["converged"] == true);
        CHECK(std::filesystem::exists(scratch / "results/nodes.tsv"));
    }
}

TEST_CASE_METHOD(PlainJobs, "the next command works when it is pasted", "[slow]") {
    simulate("--families 200 --tree dated.nwk");
    const std::string out =
        genetide("run counts.tsv --tree dated.nwk --out 'my results' --samples 5 --force").out;
    const auto start = out.find("genetide run", out.find("Next"));
    REQUIRE(start != std::string::npos);
    genetide(out.substr(start + 9, out.find('\n', start) - start - 9));
    CHECK(json("my results/summary.json")["converged"] == true);
}

TEST_CASE_METHOD(PlainJobs, "a tree without a root gives the same ancestors however it is written",
                 "[slow]") {
    simulate("--families 300 --tree dated.nwk");
    std::vector<std::string> roots;
    for (const char* tree : {"((A:2,B:2):2,C:4,(D:2,E:2):4);", "[&U](D:1,(E:2,(C:4,(B:2,A:2):2):4):1);"}) {
        scratch.write("unrooted.nwk", tree);
        CHECK_THAT(
            genetide(
                "run counts.tsv --tree unrooted.nwk --family-rates same --root negative-binomial --seed 1 "
                "--samples 5 --force --out results")
                .err,
            Contains("has no root"));
        std::set<std::string> clades;
        for (const ResultRow& node : read_result_table(scratch / "results/nodes.tsv"))
            clades.insert(node.at("genomes"));
        roots.push_back(fmt::format("{}", fmt::join(clades, " ")));
    }
    CHECK(roots[0] == roots[1]);
    CHECK_THAT(roots[0], Contains(" A,B,C ") && Contains("D,E"));
}

}  // namespace
}  // namespace genetide::test
