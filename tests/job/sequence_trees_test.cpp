// --tree-sample, backbones and --free-below, as a user meets them.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <sstream>

#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/skip.hpp"

namespace genetide::test {
namespace {

using Catch::Contains;

constexpr const char* true_topology = "(((A:0.2,B:0.2):0.3,C:0.5):0.1,(D:0.3,E:0.3):0.3);\n";
constexpr const char* wrong_topology = "(((A:0.3,C:0.3):0.6,B:0.9):0.2,(D:0.5,E:0.5):0.6);\n";

std::string repeated(const std::string& text, int times) {
    std::string all;
    while (times-- > 0) all += text;
    return all;
}

struct SequenceJobs {
    Scratch scratch;

    SequenceJobs() {
        scratch.write("wrong.nwk", wrong_topology);
        scratch.write("sample.nwk", true_topology + repeated(wrong_topology, 3));
        scratch.write(
            "counts.tsv",
            run_program("simulate --duplication 0.3 --transfer 0.2 --families 1000 --seed 1 --tree " +
                        scratch.write("true.nwk", true_topology))
                .out);
    }
    [[nodiscard]] std::string command(const std::string& out, const std::string& options,
                                      const std::string& launcher = "") const {
        return fmt::format("cd {} && {} '{}' run counts.tsv --family-rates same --seed 1 --out {} {}",
                           scratch.path().string(), launcher, program_path(), out, options);
    }
    Outcome run(const std::string& out, const std::string& options, int status = 0) const {
        Outcome outcome = run_shell(command(out, options));
        INFO(outcome.err);
        REQUIRE(outcome.status == status);
        return outcome;
    }
    [[nodiscard]] nlohmann::json summary(const std::string& out) const {
        return nlohmann::json::parse(read_file(scratch / (out + "/summary.json")));
    }
    /// In the first row that starts with `row`; 0 if there is none.
    [[nodiscard]] double cell(const std::string& file, const std::string& row,
                              const std::string& column) const {
        std::istringstream lines(read_file(scratch / file));
        std::string header;
        std::getline(lines, header);
        for (std::string line; std::getline(lines, line);) {
            std::istringstream names(header);
            std::istringstream cells(line);
            for (std::string name, value; line.starts_with(row + '\t') && std::getline(names, name, '\t') &&
                                          std::getline(cells, value, '\t');) {
                if (name == column) return std::stod(value);
            }
        }
        return 0;
    }
    [[nodiscard]] std::string samples(const std::string& out) const {
        const std::string trees = read_file(scratch / (out + "/run2.trees"));
        return trees.substr(trees.find("tree STATE_0"));
    }
};

TEST_CASE("a sample of trees gives the weighted mixture of jobs on each tree", "[slow]") {
    const SequenceJobs jobs;
    const std::string model = GENERATE(as<std::string>(), "", "--dated");
    // So many different trees that most visits start afresh. All but the first quarter have the wrong
    // topology.
    std::string trees;
    for (int i = 0; i < 200; ++i) {
        std::string tree = i < 50 ? true_topology : wrong_topology;
        trees += tree.insert(tree.find(",E"), fmt::format("0000{:03}", i));
    }
    jobs.scratch.write("sample.nwk", trees);
    jobs.run("true", model + " --tree true.nwk");
    jobs.run("wrong", model + " --tree wrong.nwk");
    jobs.run("both", model + " --tree-sample sample.nwk");
    const auto both = jobs.summary("both");
    CHECK(both["converged"] == true);
    CHECK(both["warnings"].empty());
    CHECK(jobs.cell("both/splits.tsv", "A,B", "frequency") == 0.25);
    for (const char* name :
         {"likelihood", "duplication", "transfer", model.empty() ? "treeLength" : "loss"}) {
        INFO(model << ' ' << name);
        const auto of = [&](const char* job, const char* key) {
            return jobs.summary(job)["parameters"][name][key].get<double>();
        };
        const double within = 0.25 * std::pow(of("true", "sd"), 2) + 0.75 * std::pow(of("wrong", "sd"), 2);
        const double among = 0.25 * 0.75 * std::pow(of("true", "mean") - of("wrong", "mean"), 2);
        CHECK(of("both", "mean") ==
              Approx(0.25 * of("true", "mean") + 0.75 * of("wrong", "mean")).margin(0.2 * std::sqrt(within)));
        CHECK(of("both", "sd") == Approx(std::sqrt(within + among)).epsilon(0.12));
        CHECK(of("both", "share_from_tree") == Approx(among / (within + among)).margin(0.2));
    }
    for (const char* node : {"root", "node1"}) {
        const auto genes = [&](const std::string& job) {
            return jobs.cell(job + "/nodes.tsv", node, "genes_in_table");
        };
        CHECK(genes("both") == Approx(0.25 * genes("true") + 0.75 * genes("wrong")).epsilon(0.005));
    }
    CHECK(jobs.cell("both/branch_support.tsv", "A,C", "sequences") == 0.75);
    CHECK(jobs.cell("both/branch_support.tsv", "A,C", "log_ratio") < -5);
    CHECK(jobs.cell("both/branch_support.tsv", "A,C", "counts") < 0.05);
    CHECK(jobs.cell("both/branch_support.tsv", "D,E", "counts") > 0.95);
    CHECK_THAT(read_file(jobs.scratch / "both/report.html"), Contains("Sequences and counts"));
}

TEST_CASE("a sample of trees gives the same samples on any ranks and across a kill", "[slow]") {
    const SequenceJobs jobs;
    const std::string options = "--tree-sample sample.nwk --no-ancestors --resume --samples ";
    jobs.run("whole", options + "1500");
    jobs.run("parts", options + "3 --threads 1");
    run_shell(jobs.command("parts", options + "1500", "timeout -s KILL 0.7"));
    CHECK(
        run_shell(jobs.command("parts", options + "1500 --threads 1", mpirun_command() + " -np 2")).status ==
        0);
    CHECK(jobs.samples("parts") == jobs.samples("whole"));
    CHECK_THAT(jobs.run("parts", options + "9 --burn-in 1", 2).err, Contains("--tree-sample was"));
}

TEST_CASE("samples of trees are read with their burn-in and their weights") {
    const SequenceJobs jobs;
    const auto share = [&](const std::string& options, const std::string& split = "A,B") {
        jobs.run("job", "--force --prior-only --samples 4 " + options);
        const auto sample =
            nlohmann::json::parse(read_file(jobs.scratch / "job/job.json"))["settings"]["tree-sample"];
        double with = 0;
        double all = 0;
        for (const auto& each : sample) {
            all += each[0].get<double>();
            with += each[1].get<std::string>().find(split == "A,B" ? "(1,2)" : split) == std::string::npos
                        ? 0
                        : each[0].get<double>();
        }
        return with / all;
    };
    CHECK(share("--tree-sample sample.nwk --tree-sample true.nwk") == 0.4);
    CHECK(share("--tree-sample sample.nwk --burn-in 25%") == 0);
    jobs.scratch.write("shares.nex",
                       fmt::format("#NEXUS\nbegin trees;\ntree a = [&W 0.7] {}tree b = [&W 3/10] {}end;\n",
                                   true_topology, wrong_topology));
    CHECK(share("--tree-sample shares.nex") == Approx(0.7));
    jobs.scratch.write("mcmc.txt",
                       "Gen\tt_n6\tt_n7\tt_n8\tt_n9\tmu\n1\t4\t3\t1\t2\t0.1\n2\t8\t7\t5\t6\t0.1\n");
    CHECK(share("--tree-sample mcmc.txt --tree true.nwk --dated", "(((1:1,2:1):2,3:3):1,(4:2,5:2):2)") ==
          0.5);

    const auto refusal = [&](const std::string& options) { return jobs.run("bad", options, 2).err; };
    CHECK_THAT(refusal("--tree-sample mcmc.txt --dated"), Contains("FigTree.tre as --tree"));
    CHECK_THAT(refusal("--tree-sample sample.nwk --tree true.nwk"), Contains("trees of its own"));
    CHECK_THAT(refusal("--tree-sample sample.nwk --burn-in 4"), Contains("leaves none of the 4 trees"));
    jobs.scratch.write("short.nwk", std::string(true_topology) + "((A,B),C,D);");
    CHECK_THAT(refusal("--tree-sample short.nwk"), Contains("short.nwk, tree 2"));
}

TEST_CASE("a backbone leaves the other genomes free, and --free-below the weak branches", "[slow]") {
    const SequenceJobs jobs;
    jobs.scratch.write("backbone.nwk", "((A,C),(D,E));");
    CHECK_THAT(jobs.run("placed", "--constraint backbone.nwk --samples 50").err,
               Contains("leaves 1 genome free: 'B'"));
    jobs.run("placed", "--constraint backbone.nwk --samples 60 --resume");
    CHECK(jobs.cell("placed/splits.tsv", "A,B", "frequency") > 0.95);
    jobs.scratch.write("against.nwk", "((A,D),(C,E));");
    jobs.run("against", "--constraint against.nwk --samples 50 --no-ancestors");
    CHECK(jobs.cell("against/splits.tsv", "D,E", "frequency") == 0);
    jobs.scratch.write("typo.nwk", "((A,C),(D,X));");
    CHECK_THAT(jobs.run("typo", "--constraint typo.nwk", 2).err, Contains("has no genome 'X'"));

    jobs.scratch.write("supports.nwk", "((A,C)99/60,B,(D,E)80/100);");
    jobs.run("freed", "--tree supports.nwk --free-below 0.95 --samples 50 --no-ancestors");
    CHECK(jobs.cell("freed/splits.tsv", "A,B", "frequency") > 0.95);
    jobs.run("kept", "--tree supports.nwk --free-below 60 --samples 50 --no-ancestors");
    CHECK(jobs.cell("kept/splits.tsv", "A,C", "frequency") > 0.95);
    CHECK_THAT(jobs.run("none", "--tree true.nwk --free-below 95", 2).err,
               Contains("no branch has a support"));
}

}  // namespace
}  // namespace genetide::test
