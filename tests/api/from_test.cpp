// The commands that take the folder of a run or a fit.
#include <fmt/format.h>

#include <cmath>
#include <sstream>

#include "core/files.hpp"
#include "inference/trace/sample_reader.hpp"
#include "input/table_file.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide {
namespace {

using test::run_program;

/// The last cell of each line below the header.
std::vector<double> printed_values(const test::Outcome& outcome) {
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    std::istringstream lines(outcome.out.substr(outcome.out.find('\n') + 1));
    std::vector<double> values;
    for (std::string line; std::getline(lines, line);)
        values.push_back(std::stod(line.substr(line.rfind('\t'))));
    return values;
}

bool says(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

bool is_refused(const std::string& arguments, const std::string& cause) {
    const auto outcome = run_program(arguments);
    return outcome.status == 2 && says(outcome.err, cause);
}

struct JobFolder : test::Scratch {
    std::string tree = write("tree.nwk", "(((A:0.2,B:0.3)pair:0.3,C:0.4):0.1,(D:0.3,E:0.5)rest:0.3)top;\n");
    std::string counts = write(
        "counts.tsv",
        run_program("simulate --duplication 0.4 --transfer 0.3 --families 150 --seed 1 --tree " + tree).out);
    std::string out = *this / "out";

    void start(const std::string& command, const std::string& options) const {
        const auto outcome = run_program(
            fmt::format("{} {} --seed 1 --threads 1 --force --out {} {}", command, counts, out, options));
        INFO(outcome.err);
        REQUIRE(outcome.status == 0);
    }
    [[nodiscard]] test::Outcome loglik(const std::string& table, const std::string& options = "") const {
        return run_program(fmt::format("loglik {} --from {} {}", table, out, options));
    }
};

TEST_CASE_METHOD(JobFolder, "another table takes a fit's genomes, filter and completeness") {
    start("fit", fmt::format("--tree {} --family-rates same --min-genes 2 --max-genes 9 --completeness {}",
                             tree, write("found.tsv", "A\t0.7\n")));
    const std::string json = read_file(out + "/fit.json");
    CHECK(printed_values(loglik(counts)).at(0) ==
          Approx(std::stod(json.substr(json.find("\"loglik\":") + 9))).epsilon(1e-10));

    const auto plain = loglik(write("few.tsv", "family\tA\tB\tC\tD\tE\nx\t3\t1\t0\t0\t1\ny\t0\t1\t1\t2\t2\n"),
                              "--per-family");
    const std::string turned =
        write("turned.csv",
              "family,E,F,C,A,D,B\nx,1,1,0,3,0,1\nsmall,1,4,0,0,0,0\ny,2,0,1,0,2,1\nlarge,5,0,5,5,5,5\n");
    CHECK(printed_values(plain).size() == 2);
    CHECK(loglik(turned, "--per-family --common-genomes").out == plain.out);
    CHECK(is_refused("loglik " + turned + " --from " + out, "'F'"));
    CHECK(is_refused("loglik " + write("short.tsv", "family\tA\tB\tC\tD\nx\t1\t1\t2\t1\n") + " --from " + out,
                     "'E'"));
    for (const std::string option : {"--min-genes", "--duplication", "--tree", "--family-rates"}) {
        CHECK(
            is_refused(fmt::format("loglik {} --from {} {} 1", counts, out, option), "leave out " + option));
        CHECK(is_refused(fmt::format("simulate --families 5 --from {} {} 1", out, option),
                         "leave out " + option));
        CHECK(is_refused(fmt::format("ancestors {} {} 1", out, option), "leave out " + option));
    }

    const Table drawn =
        read_table(write("drawn.tsv", run_program("simulate --families 200 --seed 2 --from " + out).out))
            .table;
    REQUIRE(drawn.family_count() == 200);
    for (int family = 0; family < 200; ++family) CHECK(drawn.total(family) >= 2);
}

TEST_CASE_METHOD(JobFolder, "a fit has ancestors and a report, which claims no posterior") {
    for (const std::string& options : {std::string("--family-rates same --branch-rates free"),
                                       "--family-rates groups:2 --cluster --tree " + tree,
                                       "--family-rates same --bootstrap 3 --tree " + tree}) {
        INFO(options);
        start("fit", options);
        CHECK_FALSE(std::filesystem::exists(out + "/nodes.tsv"));
        const auto clusters = [&] {
            return says(options, "cluster") ? read_file(out + "/family_rates.tsv") : "";
        };
        const std::string before = clusters();
        REQUIRE(run_program("ancestors " + out).status == 0);
        CHECK(clusters() == before);
        REQUIRE(run_program("report " + out).status == 0);
        const std::string page = read_file(out + "/report.html");
        for (const char* part :
             {"A maximum-likelihood fit", "Standard error", "ancestors.svg", "Model checks"})
            CHECK(says(page, part));
        for (const char* part : {"osterior", "HPD", "R‑hat", "warm-up", "chain"})
            CHECK_FALSE(says(page, part));
        CHECK(says(page, "Bootstrap 95%") == says(options, "bootstrap"));
    }
    start("fit", "--max-time 0.001");
    REQUIRE(run_program("report " + out).status == 0);
    CHECK(says(read_file(out + "/report.html"), "a higher likelihood may exist"));

    std::filesystem::remove_all(out + "/fit_inputs");
    for (const std::string& command : std::vector<std::string>{
             "report ", "ancestors ", "simulate --families 5 --from ", "loglik " + counts + " --from "})
        CHECK(is_refused(command + out, "given_rates"));
}

TEST_CASE_METHOD(JobFolder, "a run's likelihood is the mean over its samples", "[slow]") {
    for (const std::string& model :
         {std::string("--family-rates gamma:2"),
          "--family-rates groups:2 --branch-rates free --dated --tree " + tree,
          "--family-rates lognormal:4 --branch-rates by-family --tree " + tree,
          "--family-rates same --model hahn --clade-rates pair=A,B --dated --tree " + tree}) {
        INFO(model);
        start("run", "--runs 1 --samples 2 --no-ancestors " + model);
        LogReader log(out + "/run1.log");
        LogRow first;
        LogRow last;
        REQUIRE((log.next(first) && log.next(last)));
        CHECK(printed_values(loglik(counts, "--samples 1")).at(0) == Approx(last.values.at(1)).epsilon(1e-6));

        // What the last sample leaves of the mean is the first's.
        const auto both = loglik(counts, "--per-family");
        CHECK(says(both.err, "2 of the 2 samples"));
        const auto means = printed_values(both);
        const auto of_last = printed_values(loglik(counts, "--per-family --samples 1"));
        double of_first = 0;
        for (std::size_t i = 0; i < means.size(); ++i)
            of_first += std::log(2 * std::exp(means[i]) - std::exp(of_last[i]));
        CHECK(of_first == Approx(first.values.at(1)).epsilon(1e-6));

        const std::string simulate = "simulate --families 300 --seed 4 --from " + out;
        const auto picked = run_program(simulate);
        const bool is_first = says(picked.err, "row 1 of run1.log");
        CHECK(is_first != says(picked.err, "row 2 of run1.log"));
        CHECK((run_program(simulate + " --sample 1").out == picked.out) == is_first);
        CHECK(is_refused(simulate + " --sample 3", "has 2 samples"));
    }
}

}  // namespace
}  // namespace genetide
