#include <fmt/format.h>

#include <sstream>

#include "core/files.hpp"
#include "input/newick.hpp"
#include "input/table_file.hpp"
#include "likelihood/exact.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/skip.hpp"

namespace genetide {
namespace {

/// A scratch folder with a simulated table of four genomes, and jobs on it.
class RankedJobs {
public:
    explicit RankedJobs(int families) {
        folder.write(
            "counts.tsv",
            test::run_program(
                fmt::format("simulate --tree {} --duplication 0.3 --transfer 3 --families {} --seed 1",
                            folder.write("tree.nwk", newick), families))
                .out);
    }

    /// 0 ranks: without mpirun. The table comes through standard input, which only rank 0 has.
    [[nodiscard]] std::string command(int ranks, const std::string& options) const {
        return fmt::format(
            "cd {} && timeout 200 {} {} run - --family-rates same --search-effort 0 --no-ancestors --threads "
            "1 {} < counts.tsv",
            folder.path().string(), ranks == 0 ? "" : fmt::format("{} -np {}", mpirun_, ranks),
            test::program_path(), options);
    }

    test::Outcome run(int ranks, const std::string& options, int status = 0) const {
        test::Outcome outcome = test::run_shell(command(ranks, options));
        INFO(outcome.err);
        REQUIRE(outcome.status == status);
        return outcome;
    }

    /// The traces without the line that quotes the command.
    [[nodiscard]] std::string traces(const std::string& job, int runs) const {
        std::string all;
        for (int run = 1; run <= runs; ++run) {
            for (const char* kind : {"log", "trees"}) {
                std::istringstream lines(read_file(folder / fmt::format("{}/run{}.{}", job, run, kind)));
                for (std::string line; std::getline(lines, line);) {
                    if (line.find("command: ") == std::string::npos) all += line + '\n';
                }
            }
        }
        return all;
    }

    static constexpr const char* newick = "((a:0.2,b:0.3):0.1,c:0.2,d:0.3);";
    test::Scratch folder;

private:
    std::string mpirun_ = test::mpirun_command();
};

int occurrences(const std::string& text, const std::string& part) {
    int count = 0;
    for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
    return count;
}

TEST_CASE("runs spread over ranks write the traces of one process", "[slow]") {
    const RankedJobs jobs(30);
    jobs.run(0, "--runs 4 --seed 5 --samples 6 --out alone");
    CHECK(occurrences(jobs.run(3, "--runs 4 --seed 5 --samples 6 --out spread").out, "Report:") == 1);
    CHECK(jobs.traces("spread", 4) == jobs.traces("alone", 4));
    // Once before the other ranks have the job, and once after.
    CHECK(occurrences(jobs.run(2, "--out spread", 2).err, "genetide: error") == 1);
    CHECK(occurrences(jobs.run(2, "--seed 6 --resume --out spread", 2).err, "genetide: error") == 1);
}

TEST_CASE("ranks that share families write the traces of one process, however the job is resumed", "[slow]") {
    const RankedJobs jobs(900);
    // The second of two ranks must have rows of its own, and not all of them.
    struct Second : Team {
        [[nodiscard]] int size() const override { return 2; }
        [[nodiscard]] int rank() const override { return 1; }
    } second;
    const Table table = read_table(jobs.folder / "counts.tsv").table;
    const Rows rows(table);
    ExactKernel kernel(rows, {}, 1, ExactKernel::Cache::patterns, second);
    State state;
    state.tree = parse_newick(RankedJobs::newick).tree;
    state.globals = {0.3, 1, 3};
    kernel.log_likelihood(state.tree, observed_coefficients({}, state));
    int own = 0;
    for (int row = 0; row < rows.size(); ++row) own += kernel.log_probability(row) < 0 ? 1 : 0;
    REQUIRE((own > 0 && own < rows.size()));

    jobs.run(0, "--seed 5 --samples 9 --out alone");
    jobs.run(2, "--seed 5 --max-time 0.5 --out shared");
    CHECK(occurrences(jobs.run(3, "--samples 3 --resume --out shared").err, "Within its team") == 1);
    jobs.run(0, "--samples 6 --resume --out shared");
    jobs.run(4, "--samples 9 --resume --out shared");
    CHECK(jobs.traces("shared", 2) == jobs.traces("alone", 2));
}

TEST_CASE("other commands under mpirun work on one rank", "[slow]") {
    const std::string command = " convert " + test::project_file("analysis/example/tree.nwk").string();
    const auto outcome = test::run_shell(test::mpirun_command() + " -np 2 " + test::program_path() + command);
    CHECK(outcome.status == 0);
    CHECK(outcome.out == test::run_program(command).out);
}

}  // namespace
}  // namespace genetide
