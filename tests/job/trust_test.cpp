// --auto, --stability and the three questions, as a user meets them.
#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include <iterator>
#include <sstream>
#include "core/files.hpp"
#include "job/stages/ladder.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/skip.hpp"

namespace genetide::test {
namespace {

struct TrustedJobs {
    Scratch scratch;
    std::string tree = scratch.write("tree.nwk", "(((A:0.2,B:0.2):0.2,C:0.3):0.1,(D:0.2,E:0.2):0.2);");

    /// With its header.
    [[nodiscard]] std::string simulated(int families, const std::string& options) const {
        const Outcome outcome = run_program(fmt::format("simulate --families {} {}", families, options));
        REQUIRE(outcome.status == 0);
        return outcome.out;
    }
    [[nodiscard]] std::string plain(int families) const {
        return simulated(families, "--duplication 0.3 --transfer 0.2 --seed 1 --tree " + tree);
    }
    [[nodiscard]] std::string command(const std::string& out, const std::string& options) const {
        return fmt::format("'{}' run {} --out {} {}", program_path(), scratch / "counts.tsv", scratch / out,
                           options);
    }
    Outcome run(const std::string& out, const std::string& options, int status = 0) const {
        Outcome outcome = run_shell(command(out, options));
        INFO(outcome.err);
        REQUIRE(outcome.status == status);
        return outcome;
    }
    [[nodiscard]] std::string file(const std::string& name) const { return read_file(scratch / name); }
    [[nodiscard]] nlohmann::json summary(const std::string& out) const {
        return nlohmann::json::parse(file(out + "/summary.json"));
    }
    [[nodiscard]] double widening(const std::string& out, const char* name) const {
        const auto own = summary(out)["parameters"][name];
        const auto width = [&](const char* key) {
            return std::log(own[key][1].get<double>() / own[key][0].get<double>());
        };
        return width("robust95") / width("hpd95");
    }
};

using Catch::Contains;

TEST_CASE("the ladder takes the simplest model within a standard error of the paired differences") {
    const std::vector<double> best{-1, -50, -2, -90};
    const auto chosen = [&](const std::vector<double>& behind) {
        std::vector<std::vector<double>> scores{{-9, -60, -9, log_zero}, best, best};
        for (std::size_t i = 0; i < best.size(); ++i) scores[1][i] -= behind[i];
        std::vector<Candidate> candidates(3);
        judge_candidates(scores, candidates);
        CHECK(std::ranges::count(candidates, true, &Candidate::chosen) == 1);
        return std::ranges::find(candidates, true, &Candidate::chosen) - candidates.begin();
    };
    CHECK(chosen({1.1, -0.9, 1.1, -0.9}) == 1);
    // Far less than the families' own spread, but the same in all.
    CHECK(chosen({0.11, 0.09, 0.11, 0.09}) == 2);
}

TEST_CASE("the ladder takes tilts only where they bring a tenth of the gain") {
    const auto takes_tilts = [](double score) {
        std::vector<Candidate> candidates{
            {"same", "same"}, {"gamma:4", "same"}, {"lognormal:16", "free"}, {"lognormal:16", "by-family"}};
        judge_candidates({{-9, -9}, {-5, -5}, {-3, -3}, {score, score}}, candidates);
        CHECK(candidates[2].chosen != candidates[3].chosen);
        return candidates[3].chosen;
    };
    CHECK(takes_tilts(-2.7));
    CHECK_FALSE(takes_tilts(-2.8));
}

TEST_CASE_METHOD(TrustedJobs,
                 "robust intervals are the HPD under the right model, and wider under a wrong one",
                 "[slow]") {
    const std::string options = "--family-rates same --seed 1 --samples 150 --no-ancestors --tree " + tree;
    scratch.write("counts.tsv", plain(1500));
    run("right", options);
    for (const char* name : {"duplication", "transfer", "treeLength"}) CHECK(widening("right", name) < 1.12);
    CHECK(summary("right")["questions"]["holds"]["answer"] == true);
    CHECK(summary("right")["questions"]["fits"]["answer"].is_null());

    scratch.write("counts.tsv",
                  simulated(1500, "--group 0.9,0.02,0.3,0.05 --group 0.1,6,7,2 --seed 1 --tree " + tree));
    const Outcome wrong = run("wrong", "--family-rates same --seed 1 --samples 150 --tree " + tree);
    CHECK(widening("wrong", "duplication") > 1.5);
    const auto questions = summary("wrong")["questions"];
    CHECK(questions["holds"]["answer"] == false);
    CHECK(questions["fits"]["answer"] == false);
    const auto sizes = questions["fits"]["checks"]["family_size"];
    CHECK(sizes["misfit"].get<double>() > 2 * sizes["by_chance"].get<double>());
    CHECK_THAT(wrong.out, Contains("Does the model fit? Not in") && Contains("Family sizes are off"));
    CHECK_THAT(file("wrong/report.html"),
               Contains("Would the answer hold?") && Contains("differed from them in family sizes"));
    REQUIRE(run_program("summarize " + scratch / "wrong").status == 0);
    CHECK(summary("wrong")["questions"] == questions);
}

TEST_CASE_METHOD(TrustedJobs, "a job names the pair that shares too much, and the family that decides a rate",
                 "[slow]") {
    std::string table = plain(600);
    for (int family = 0; family < 90; ++family) table += fmt::format("both{}\t1\t0\t0\t0\t1\n", family);
    scratch.write("counts.tsv", table);
    const std::string options = "--family-rates same --seed 1 --samples 60 --dated --tree " + tree;
    run("pair", options);
    const auto named = summary("pair")["questions"]["fits"]["checks"]["shared_families"]["named"];
    REQUIRE(named.size() == 1);
    CHECK_THAT(named[0].get<std::string>(), Contains("A and E"));
    CHECK(summary("pair")["questions"]["fits"]["checks"]["shared_families"]["p_value"] <= 0.05);
    CHECK(summary("pair")["questions"]["holds"]["decisive_families"].empty());

    scratch.write("counts.tsv", plain(200) + "burst\t1\t70\t0\t1\t1\n");
    CHECK_THAT(run("burst", options + " --no-ancestors").out, Contains("Without 'burst', duplication"));
    const auto decisive = summary("burst")["questions"]["holds"]["decisive_families"];
    for (const auto& entry : decisive) CHECK(entry["family"] == "burst");
    CHECK(decisive.at(0)["without"].get<double>() == Approx(0.3).margin(0.12));
}

TEST_CASE_METHOD(TrustedJobs, "a split that two kinds of family dispute is probable, but not stable",
                 "[slow]") {
    // Each kind is sure of its own tree, and the first is a little more common.
    std::string table = "family\tA\tB\tC\tD\tE\n";
    auto add = [&, family = 0](int count, const char* row) mutable {
        for (int i = 0; i < count; ++i) table += fmt::format("f{}\t{}\n", ++family, row);
    };
    add(308, "1\t1\t0\t0\t0");
    add(300, "0\t1\t1\t0\t0");
    add(300, "0\t0\t0\t1\t1");
    add(300, "1\t1\t1\t1\t1");
    for (const char* row : {"1\t0\t0\t0\t0", "0\t0\t1\t0\t0"}) add(40, row);
    scratch.write("counts.tsv", table);
    const std::string options = "--family-rates same --seed 1 --samples 40 --no-ancestors ";
    CHECK_THAT(run("job", options).out, Contains("--stability"));
    CHECK_THAT(file("job/splits.tsv") + file("job/summary.tree"), !Contains("stability"));
    const std::string log = file("job/run1.log");
    run("job", options + "--resume --stability 40");
    CHECK(file("job/run1.log") == log);
    const std::string splits = file("job/splits.tsv");
    CHECK_THAT(splits, Contains("run2\tstability\n") && Contains("D,E\t2\t1\t1\t1\t1\n"));
    std::istringstream disputed(splits.substr(splits.find("A,B\t2") + 5));
    const std::vector<double> shares{std::istream_iterator<double>(disputed), {}};
    CHECK(shares.at(0) >= 0.95);
    CHECK(shares.at(3) == Approx(0.65).margin(0.25));
    CHECK_THAT(file("job/summary.tree"), Contains("posterior=1.000000,stability=1.000000"));
    CHECK_THAT(file("job/figures/tree.svg"), Contains(" / 0."));
    CHECK(summary("job")["questions"]["holds"]["answer"] == false);
    CHECK_THAT(run("fixed", "--stability 5 --tree " + tree, 2).err, Contains("the topology is given"));
}

TEST_CASE_METHOD(TrustedJobs,
                 "--auto takes branch rates where the table has them, and reports before it samples",
                 "[slow]") {
    const std::string varied = scratch.write(
        "varied.nwk",
        "(((A[&duplication=12,transfer=6]:0.2,B[&transfer=0.1]:0.2):0.2,C:0.3):0.1,(D:0.2,E:0.2):0.2);");
    scratch.write("counts.tsv", simulated(400,
                                          "--duplication 0.3 --transfer 0.2 --root-mean 1 --root-shape 2 "
                                          "--branch-rates free --seed 1 --tree " +
                                              varied));
    const std::string options = "--seed 1 --samples 1000000 --tree " + tree;
    // The job is killed as soon as it has a report.
    run_shell(
        fmt::format("( {} & while kill -0 $! && [ ! -e {} ]; do sleep 0.01; done; kill -KILL $!; wait $! )",
                    command("job", options), scratch / "job/report.html"));
    CHECK_THAT(file("job/report.html"), Contains("(preliminary)") && Contains("Genes at the root"));
    CHECK(summary("job")["preliminary"] == true);

    CHECK_THAT(run("job", "--resume --family-rates same --tree " + tree, 2).err,
               Contains("the choice of a model"));
    run("job", "--auto --resume --samples 25 --ancestor-samples 4 --tree " + tree);
    CHECK(summary("job")["chosen_model"]["branch_rates"] != "same");
    CHECK_THAT(file("job/models.tsv"), Catch::StartsWith("model\theld_out\tstandard_error\tchosen"));
    CHECK(run_program(fmt::format("loglik {} --from {}", scratch / "counts.tsv", scratch / "job")).status ==
          0);
    CHECK(file("job/report.html").find("(preliminary)") == std::string::npos);
    CHECK(summary("job")["branches"]["parameters"].get<int>() >= 8 * 3);
    CHECK_THAT(file("job/nodes.tsv"), Contains("genes_in_table_most_of_models"));

    run("job", "--force --samples 4 --no-ancestors --family-rates same --tree " + tree);
    CHECK(!std::filesystem::exists(scratch / "job/models.tsv"));
    for (const char* option : {"--family-rates gamma:4", "--branch-rates free", "--prior-only"})
        CHECK_THAT(run("other", fmt::format("--auto {}", option), 2).err, Contains("--auto"));
}

TEST_CASE_METHOD(TrustedJobs,
                 "--auto keeps a plain table plain, and ends alike however it is stopped and spread",
                 "[slow]") {
    const std::string mpirun = mpirun_command();
    scratch.write("counts.tsv", plain(300));
    const std::string options = "--auto --samples 10 --stability 6 --search-effort 0 --no-ancestors ";
    run("whole", options + "--seed 3");
    CHECK(summary("whole")["chosen_model"]["family_rates"] != "lognormal:16");
    CHECK(summary("whole")["chosen_model"]["branch_rates"] == "same");

    CHECK_THAT(run("broken", options + "--seed 3 --threads 1 --max-time 0.05").out,
               Contains("before it had chosen its model"));
    CHECK(std::filesystem::exists(scratch / "broken/summary.tree"));
    CHECK_THAT(run("broken", options + "--seed 4 --resume", 2).err, Contains("--seed was 3"));
    REQUIRE(run_shell(fmt::format("{} -np 2 {}", mpirun, command("broken", options + "--resume"))).status ==
            0);
    for (const std::string name : {"/models.tsv", "/splits.tsv"})
        CHECK(file("broken" + name) == file("whole" + name));
    CHECK(summary("broken")["parameters"] == summary("whole")["parameters"]);
}

}  // namespace
}  // namespace genetide::test
