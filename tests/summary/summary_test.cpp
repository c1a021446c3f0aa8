#include "results/summary/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/made_up_job.hpp"
#include "support/skip.hpp"

using namespace genetide;

namespace {

struct Job {
    test::Scratch scratch;
    RunFolder folder{scratch.path()};
    test::MadeUpJob job{{"A", "B", "C", "D", "E", "F"}};

    [[nodiscard]] Tree parse(const std::string& newick) const {
        Tree tree = match_tree(parse_newick(newick), job.status.genomes, "test").tree;
        for (int node = 0; node < tree.size(); ++node) tree[node].length = 1 + node % 2;
        return tree;
    }

    /// One run with each tree so many times.
    void write(const std::vector<std::pair<std::string, int>>& trees) {
        job.status.runs = 1;
        write_status(folder.status(), job.status);
        TraceWriter writer(folder, 0, job.layout());
        int state = 0;
        for (const auto& [newick, times] : trees) {
            for (int i = 0; i < times; ++i, ++state)
                writer.append(state, std::vector<double>(5, state), parse(newick));
        }
    }

    [[nodiscard]] bool is(const SummaryTree& tree, const std::string& newick) const {
        return inner_keys(tree.tree, job.status.rooted) == inner_keys(parse(newick), job.status.rooted);
    }
};

std::vector<std::vector<std::string>> rows_of(const std::string& text) {
    std::istringstream in(text);
    std::vector<std::vector<std::string>> rows;
    for (std::vector<std::string> cells; read_cells(in, cells);) rows.push_back(cells);
    return rows;
}

void check_against_loganalyser(const RunFolder& folder, const Summary& summary) {
    const auto rows =
        rows_of(test::run_shell("loganalyser -short -hpd -ess -burnin 0 " + folder.log(0).string()).out);
    REQUIRE(rows.size() >= 2);
    const std::vector<std::string>& header = rows[rows.size() - 2];
    for (const Parameter& parameter : summary.parameters) {
        const std::size_t column = std::find(header.begin(), header.end(), parameter.name) - header.begin();
        const auto theirs = [&](int offset) {
            return Approx(std::stod(rows.back().at(column + offset))).epsilon(1e-3);
        };
        CHECK(parameter.estimate.mean == theirs(0));
        CHECK(parameter.estimate.hpd95.lower == theirs(1));
        CHECK(parameter.estimate.hpd95.upper == theirs(2));
        CHECK(parameter.diagnostics->ess == theirs(3));
    }
}

std::string treeannotator_says(const RunFolder& folder) {
    const std::string theirs = (folder.path() / "theirs.tree").string();
    const test::Outcome outcome =
        test::run_shell("treeannotator -burnin 0 " + folder.trees(0).string() + " " + theirs);
    CHECK(read_file(theirs).find("posterior=") != std::string::npos);
    return outcome.out + outcome.err;
}

const std::vector<std::string> awkward_genomes{
    "=1+1", "O'Brien [K-12]", "Zoë \"x\"", "a,b;c:d", "under_score", "<b>&amp;", "two words", "3", "(x)"};

}  // namespace

TEST_CASE_METHOD(Job, "the summary tree is pieced together from the most credible splits") {
    job.status.genomes.push_back("G");
    write({{"((A,B),C,(D,(F,(E,G))));", 35},
           {"((A,C),B,((D,E),(F,G)));", 33},
           {"((A,B),C,(F,(G,(D,E))));", 17},
           {"((B,C),A,((D,E),(F,G)));", 15}});
    const Summary summary = summarize(folder);
    CHECK(is(summary.best, "((A,B),C,((D,E),(F,G)));"));
    CHECK(is(summary.majority, "((A,B),C,((D,E),F,G));"));
    CHECK(summary.best.branches[summary.best.tree[3].parent].support == Approx(0.65));
    CHECK(summary.best.tree[1].length == Approx(2));
    const auto topologies = rows_of(read_file(folder.topologies()));
    CHECK(topologies.at(1) ==
          std::vector<std::string>{"(A,B,(C,(D,((E,G),F))));", "0.35", "0.35", "0.35", "TRUE"});
    CHECK(rows_of(read_file(folder.splits())).at(1) == std::vector<std::string>{"A,B,C", "3", "1", "1"});
}

TEST_CASE_METHOD(Job, "roots, credible sets and the user's clades and trees are counted") {
    job.status.rooted = true;
    write({{"((A,B),(C,(D,(E,F))));", 70}, {"(A,(B,(C,(D,(E,F)))));", 25}, {"((A,B),(D,(C,(E,F))));", 5}});
    const std::string trees =
        scratch.write("asked.nwk", "((A,B),(C,(D,(E,F))));\n(A,B,(C,(D,(E,F))));\n((A,B),C,D,E,F);\n");
    const Summary summary =
        summarize(folder, {{"a, B", scratch.write("clade.txt", "D\r\nE\r\nF\r\n")}, {trees}, 2});
    std::vector<double> answers;
    for (const Answer& answer : summary.answers) answers.push_back(answer.frequency.overall);
    CHECK(answers == std::vector{0.75, 0.95, 0.7, 0.95, 1.0});
    CHECK(summary.topology.distinct == 3);
    CHECK(summary.topology.credible == 2);
    CHECK(summary.topology.topologies.size() == 2);
    CHECK(read_file(folder.roots()) ==
          "outgroup\tsize\tfrequency\trun1\nA,B\t2\t0.75\t0.75\nA\t1\t0.25\t0.25\n");
    for (const std::string clade : {"A,Q", "A", "A,A"})
        CHECK_THROWS_AS(summarize(folder, {{clade}, {}, {}}), InputError);
}

TEST_CASE_METHOD(Job, "a wandering genome is the least certain") {
    write({{"((A,C),B,(D,(E,F)));", 10}, {"(A,B,(D,(E,(C,F))));", 10}, {"(A,B,((C,D),(E,F)));", 10}});
    CHECK(summarize(folder).instabilities.front().genome == 2);
}

TEST_CASE_METHOD(Job, "a fixed tree keeps its polytomies, and two genomes are enough") {
    job.status.fixed_topology = true;
    const std::string newick = GENERATE("(A,B,(C,D,E,F));", "(A,B);");
    job.status.genomes.resize(parse_newick(newick).tree.leaf_count);
    write({{newick, 1}});
    const Summary summary = summarize(folder);
    CHECK(is(summary.best, newick));
    CHECK(summary.best.tree.total_length() == Approx(parse(newick).total_length()));
}

TEST_CASE_METHOD(Job, "a job that ends in the warm-up has a marked tree and no posterior") {
    job.status.phase = Phase::warm_up;
    job.status.ending = Ending::time;
    job.status.best_tree = "((F:1,B:1):1,C:1,(D:1,(E:1,A:1):1):1);";
    write_status(folder.status(), job.status);
    CHECK(is(summarize(folder).best, job.status.best_tree));
    CHECK(read_file(folder.summary_tree()).find("WARM_UP_NO_POSTERIOR") != std::string::npos);
    const auto json = nlohmann::json::parse(read_file(folder.summary()));
    CHECK(json["converged"] == false);
    CHECK(json["advice"].get<std::string>().find("--resume") != std::string::npos);
}

TEST_CASE_METHOD(Job, "the command prints the verdict that summary.json holds") {
    CHECK(test::run_program("summarize " + scratch.path().string()).status == 2);
    const bool enough = GENERATE(false, true);
    job.samples = enough ? 1500 : 30;
    job.interchanges = 0;
    job.write(folder);
    const test::Outcome outcome = test::run_program("summarize " + scratch.path().string());
    CHECK(outcome.status == 0);
    CHECK(outcome.out.starts_with(enough ? "Converged" : "Not converged"));
    CHECK(outcome.out.find("per gene, per loss") != std::string::npos);
    const auto json = nlohmann::json::parse(read_file(folder.summary()));
    CHECK(json["converged"] == enough);
    CHECK(json["problems"].empty() == enough);
    CHECK(json["parameters"]["duplication"]["mean"].get<double>() == Approx(0.4).epsilon(0.1));
    CHECK(json["moves"][0]["share_of_time"] == 0.75);
}

TEST_CASE_METHOD(Job, "ESS and HPD agree with loganalyser", "[slow]") {
    test::require_tool("loganalyser");
    job.status.runs = 1;
    job.samples = 1000;
    job.correlation = 0.9;
    job.write(folder);
    check_against_loganalyser(folder, summarize(folder));
}

TEST_CASE_METHOD(Job, "loganalyser, TreeAnnotator and loglik read every sample of a real run", "[slow]") {
    test::require_tool("loganalyser");
    const std::string tree = scratch.write("true.nwk", "((A:0.3,B:0.2):0.05,C:0.4,(D:0.1,E:0.3):0.05);");
    const std::string counts = scratch.write(
        "table.tsv",
        test::run_program("simulate --duplication 0.4 --transfer 0.1 --families 40 --seed 1 --tree " + tree)
            .out);
    const RunFolder real(scratch / "job");
    REQUIRE(
        test::run_program("run " + counts +
                          " --family-rates same --branch-rates same --samples 20 --runs 1 --seed 1 --out " +
                          real.path().string())
            .status == 0);

    const Summary summary = compute_summary(real);
    check_against_loganalyser(real, summary);
    CHECK(treeannotator_says(real).find("Total trees read: 20\n") != std::string::npos);
    const auto last = [&summary](const std::string& name) {
        return std::ranges::find(summary.parameters, name, &Parameter::name)->runs.front().back();
    };
    const auto rows =
        rows_of(test::run_program(fmt::format("loglik {} --tree {} --duplication {} --transfer {}", counts,
                                              real.trees(0).string(), last("duplication"), last("transfer")))
                    .out);
    REQUIRE(rows.size() == 21);
    CHECK(std::stod(rows.back().at(1)) == Approx(last("likelihood")).epsilon(1e-10));
}

TEST_CASE_METHOD(Job, "TreeAnnotator reads every tree, whatever the names", "[slow]") {
    test::require_tool("treeannotator");
    job = test::MadeUpJob(awkward_genomes, 1);
    job.status.command = "genetide run 'it''s [a] table'";
    job.write(folder);
    CHECK(treeannotator_says(folder).find("Total trees read: 200\n") != std::string::npos);
}

TEST_CASE_METHOD(Job, "split frequencies agree with DendroPy", "[slow]") {
    const std::string python = test::python_with("dendropy");
    job = test::MadeUpJob(awkward_genomes);
    job.status.rooted = GENERATE(false, true);
    job.write(folder);
    const Summary summary = summarize(folder);
    const std::string script = scratch.write("splits.py", R"(
import dendropy, os, sys
os.chdir(sys.argv[1])
trees = dendropy.TreeList()
for name in ("run1.trees", "run2.trees"):
    trees.read(path=name, schema="nexus", preserve_underscores=True)
splits = trees.split_distribution()
best = dendropy.Tree.get(path="summary.tree", schema="nexus", taxon_namespace=trees.taxon_namespace, preserve_underscores=True)
best.encode_bipartitions()
for node in best.preorder_internal_node_iter(exclude_seed_node=True):
    assert abs(float(node.annotations["posterior"].value) - splits[node.edge.split_bitmask]) < 1e-6
for mask in splits.split_counts:
    print(mask, splits[mask], sep="\t")
)");
    const test::Outcome outcome = test::run_shell(python + " " + script + " " + scratch.path().string());
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    std::map<int, double> theirs;
    for (const auto& row : rows_of(outcome.out)) theirs[std::stoi(row[0])] = std::stod(row[1]);
    REQUIRE(summary.topology.splits.size() > 10);
    for (const GroupFrequency& split : summary.topology.splits) {
        int mask = 0;
        for (const int genome : split.genomes) mask += 1 << genome;
        if (!job.status.rooted && mask % 2 == 1) mask = (1 << awkward_genomes.size()) - 1 - mask;
        CHECK(split.frequency.overall == Approx(theirs.at(mask)));
    }
}
