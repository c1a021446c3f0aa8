// --wgd, --both-sides, shared rates, the error of annotation and presence, as a user meets them.
#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "core/files.hpp"
#include "results/summary/wgd_evidence.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {
namespace {

struct DatedJobs {
    Scratch scratch;
    std::string tree = "--tree " + scratch.write("tree.nwk", "(((A:1,B:1):3,C:4):2,(D:2,E:2):4);");

    Outcome attempt(const std::string& words, int status = 0) const {
        Outcome outcome =
            run_shell(fmt::format("cd '{}' && '{}' {}", scratch.path().string(), program_path(), words));
        INFO(words << '\n' << outcome.err);
        REQUIRE(outcome.status == status);
        return outcome;
    }
    void simulate(const std::string& options) const {
        attempt(fmt::format("simulate {} --families 600 --seed 1 {} > counts.tsv", tree, options));
    }
    [[nodiscard]] nlohmann::json json(const std::string& name) const {
        return nlohmann::json::parse(read_file(scratch / name));
    }
    [[nodiscard]] double loglik(const std::string& options) const {
        const std::string out = attempt("loglik counts.tsv " + options).out;
        return std::stod(out.substr(out.rfind('\t')));
    }
};

constexpr const char* dated_rates = " --dated --duplication 0.04 --loss 0.06 --transfer 0.01 ";

TEST_CASE("the density at 0 is that of a normal distribution cut there") {
    CHECK(std::exp(log_density_at_zero(0.79788, 0.60281)) == Approx(0.79788).epsilon(1e-3));
    CHECK(log_density_at_zero(10, 1) == Approx(-50.919).epsilon(1e-3));
    CHECK(log_density_at_zero(10, 1, 2) == Approx(-12.5 - 0.919 - 0.693).epsilon(1e-3));
}

TEST_CASE_METHOD(DatedJobs, "a true genome duplication is supported and an invented one is not", "[slow]") {
    scratch.write("true.tsv", "genome_a\tgenome_b\tk\tage\tretention\nA\tB\t2\t1.5\t0.4\n");
    simulate(fmt::format("{} --wgd true.tsv --both-sides", dated_rates));
    scratch.write("events.csv", "Genome A;Genome B;k;age\r\nA;B;2;?\r\nD;D;2;0,5\r\n");
    const std::string run =
        "run counts.tsv --dated --family-rates same --min-genes 2 --seed 1 --ancestor-samples 8 --out job " +
        tree;
    attempt(run + " --wgd events.csv --both-sides --samples 100");
    const auto summary = json("job/summary.json");
    CHECK(summary["parameters"]["wgd1.retention"]["mean"].get<double>() == Approx(0.4).margin(0.08));
    CHECK(summary["wgd"]["wgd1"]["supported"] == true);
    CHECK(summary["wgd"]["wgd2"]["log10_bayes_factor"] < 0);
    CHECK(json("job/job.json")["format"] == 3);
    CHECK_THAT(attempt(run + " --both-sides --resume", 2).err, Catch::Contains("--wgd"));
    attempt(run + " --wgd events.csv --both-sides --samples 101 --resume --no-ancestors");
    CHECK(loglik("--from job") ==
          Approx(summary["parameters"]["likelihood"]["mean"].get<double>()).margin(8));
    CHECK_THAT(attempt(run + " --samples 1 --force --no-ancestors").err,
               Catch::Contains("give --both-sides"));
}

TEST_CASE_METHOD(DatedJobs,
                 "without data, a genome duplication has a Bayes factor of about 1 under any prior",
                 "[slow]") {
    simulate(dated_rates);
    scratch.write("events.tsv", "genome_a\tgenome_b\tk\nA\tB\t2\n");
    for (const char* shape : {"0.5", "1", "1.5"}) {
        scratch.write(
            "priors.toml",
            fmt::format("wgd_retention = {{ distribution = 'beta', alpha = {0}, beta = {0} }}\n", shape));
        attempt(
            "run counts.tsv --dated --wgd events.tsv --prior-only --priors priors.toml --samples 500 --seed "
            "1 --force --out job " +
            tree);
        CHECK(json("job/summary.json")["wgd"]["wgd1"]["log10_bayes_factor"].get<double>() ==
              Approx(0).margin(0.5));
    }
}

TEST_CASE_METHOD(DatedJobs,
                 "errors by genome are logged under the genomes' names, and found in presence and absence",
                 "[slow]") {
    tree = "--tree " + scratch.write("tree.nwk", "(((大麦:0.1,小麦:0.1):3.9,C:4):2,(D:0.1,E:0.1):5.9);");
    simulate(
        "--dated --model presence --loss 0.06 --transfer 0.03 --annotation-error --set error.missed=0.1 "
        "--set error.spurious=0.001");
    const Outcome outcome = attempt(
        "run counts.tsv --dated --model presence --family-rates same --error-by-genome --samples 50 --seed 1 "
        "--out job " +
        tree);
    const auto parameters = json("job/summary.json")["parameters"];
    CHECK((parameters.contains("大麦.logError") && parameters.contains("小麦.logError")));
    CHECK(parameters["error.missed"]["mean"].get<double>() == Approx(0.1).margin(0.04));
    CHECK_THAT(outcome.out, Catch::Contains("are errors of annotation"));
}

TEST_CASE_METHOD(DatedJobs, "a genome whose genes are listed twice is named, and no other") {
    simulate(dated_rates);
    const auto said = [&] {
        return attempt("run counts.tsv --family-rates same --samples 20 --force --out job " + tree).err;
    };
    CHECK_THAT(said(), !Catch::Contains("counts are even"));
    std::istringstream lines(read_file(scratch / "counts.tsv"));
    std::string doubled;
    for (std::string line; std::getline(lines, line); doubled += line + '\n') {
        const auto last = line.rfind('\t') + 1;
        if (!doubled.empty()) line = line.substr(0, last) + std::to_string(2 * std::stoi(line.substr(last)));
    }
    scratch.write("counts.tsv", doubled);
    CHECK_THAT(said(),
               Catch::Matches(R"([^]*Most counts are even in 'E' \((\d+) of its \1 families\)\. [^]*)"));
    CHECK_THAT(read_file(scratch / "job/report.html"), Catch::Contains("Most counts are even in"));
}

TEST_CASE_METHOD(DatedJobs, "a faulty event is refused with its line") {
    simulate(dated_rates);
    const auto refusal = [&](const std::string& row) {
        scratch.write("events.tsv", "genome_a\tgenome_b\tk\tage\tretention\n" + row + "\n");
        return attempt(fmt::format("loglik counts.tsv {} {} --wgd events.tsv", tree, dated_rates), 2).err;
    };
    CHECK_THAT(refusal("A\tX\t2\t1\t0.1"), Catch::Contains("events.tsv, line 2: 'X' is no genome"));
    CHECK_THAT(refusal("A\tB\t4\t1\t0.1"), Catch::Contains("line 2: k is '4'"));
    CHECK_THAT(refusal("A\tB\t2\t3.5\t0.1"), Catch::Contains("line 2: the age 3.5 is beyond"));
    CHECK_THAT(refusal("A\tB\t2\t1\t40"), Catch::Contains("line 2: the retention '40'"));
    CHECK_THAT(refusal("A\tD\t2\t1\t0.1"),
               Catch::Contains("line 2: the two genomes' common ancestor is the root"));
    CHECK_THAT(refusal("A\tB\t2\t1\t?"), Catch::Contains("wgd1.retention"));
}

TEST_CASE_METHOD(DatedJobs, "among branches that vary, the two at the root cannot decide a clade's factors") {
    simulate(dated_rates);
    scratch.write("varied.nwk", "(((A[&loss=2]:2,B:2):2,C:4):1,(D:2,E:2):3);");
    const auto with = [&](const char* stems, const char* factors) {
        return loglik(
            fmt::format("--tree varied.nwk{}--branch-rates free --root-mean 1 {} --clade-factors {}",
                        dated_rates, stems, factors));
    };
    const double common = with("--stem-rates x=D,E", "1,1,1");
    CHECK(with("--stem-rates x=D,E", "2,3,0.5") == common);
    CHECK(with("--stem-rates x=D,E --stem-rates x=A,B,C", "2,3,0.5") != Approx(common));
    CHECK(with("--clade-rates x=D,E", "2,3,0.5") != Approx(common));
}

TEST_CASE_METHOD(DatedJobs, "CAFE's tree of rates is the same as clades and stems of one name") {
    simulate(dated_rates);
    const std::string given = tree + dated_rates;
    const std::string factors = " --clade-factors 2,3,0.5";
    scratch.write("rates.nwk", "(((A:2,B:2):2,C:1):1,(D:1,E:1):2);");
    const double shared = loglik(given + "--rate-tree rates.nwk" + factors);
    CHECK(shared ==
          Approx(loglik(given + "--clade-rates x=A,B --stem-rates x=D,E" + factors)).epsilon(1e-13));
    CHECK(shared != Approx(loglik(given + "--clade-rates x=A,B --clade-rates x=D,E" + factors)));
    scratch.write("rates.nwk", "(((A:2,C:2):2,B:1):1,(D:1,E:1):2);");
    CHECK_THAT(attempt("loglik counts.tsv " + given + "--rate-tree rates.nwk" + factors, 2).err,
               Catch::Contains("same topology"));
}

TEST_CASE_METHOD(DatedJobs, "a fit finds the error of annotation, and its words give its likelihood again",
                 "[slow]") {
    simulate("--dated --model cafe --loss 0.03 --root-mean 1 --annotation-error --set error.missed=0.1");
    attempt(
        "fit counts.tsv --dated --model cafe --root poisson --family-rates same --annotation-error "
        "--min-genes 1 --seed 1 --out fit " +
        tree);
    const auto fit = json("fit/fit.json");
    CHECK(fit["parameters"]["error.missed"]["estimate"].get<double>() == Approx(0.1).margin(0.025));
    const auto words = fit["given_rates"].get<std::vector<std::string>>();
    CHECK(loglik(fmt::format("--min-genes 1 {} {}", tree, fmt::join(words, " "))) ==
          Approx(fit["loglik"].get<double>()));
    CHECK_THAT(attempt("run counts.tsv --annotation-error --undated --out job " + tree, 2).err,
               Catch::Contains("needs --tree with --dated"));
}

TEST_CASE_METHOD(DatedJobs, "presence takes any count for 1, and is suggested for a table without copies",
                 "[slow]") {
    simulate("--dated --model presence --loss 0.1 --transfer 0.05");
    const std::string run = "run counts.tsv --dated --family-rates same --seed 1 --force --out job " + tree;
    CHECK_THAT(attempt(run + " --samples 1 --no-ancestors").err, Catch::Contains("give --model presence"));
    attempt(run + " --model presence --samples 100");
    CHECK(json("job/summary.json")["parameters"]["loss"]["mean"].get<double>() == Approx(0.1).margin(0.02));
    CHECK_THAT(read_file(scratch / "job/listed_changes.tsv"), Catch::Contains("\tpath\t"));
    const double of_ones = loglik("--from job");
    REQUIRE(run_shell("sed -i 's/\\t1/\\t3/g' " + scratch / "counts.tsv").status == 0);
    CHECK(loglik("--from job") == of_ones);
}

}  // namespace
}  // namespace genetide::test
