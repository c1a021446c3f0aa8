#include <sys/resource.h>

#include <cmath>
#include <csignal>
#include <limits>

#include "core/files.hpp"
#include "genetide/error.hpp"
#include "inference/trace/sample_reader.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "input/split_keys.hpp"
#include "input/tree_file.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/made_up_job.hpp"

using namespace genetide;

namespace {

struct Traces {
    test::Scratch scratch;
    RunFolder folder{scratch.path()};
    TraceLayout layout{{"two\n\nlines"}, {"posterior", "rate"}, test::numbered_genomes(7), false};
    Random random{1};
    Tree tree = test::coalescent_tree(7, random);
    std::vector<double> row{-100, 1e-7};

    [[nodiscard]] std::vector<Sample> read() const {
        std::vector<Sample> samples;
        SampleReader reader(folder, 0, 7);
        for (Sample sample; reader.next(sample);) samples.push_back(sample);
        return samples;
    }
    [[nodiscard]] std::string bytes() const { return read_file(folder.log(0)) + read_file(folder.trees(0)); }
};

/// Writes fail beyond this size, as on a full disk.
class FileSizeLimit {
public:
    explicit FileSizeLimit(rlim_t size) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
        getrlimit(RLIMIT_FSIZE, &before_);
        const rlimit limit{size, before_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &limit);
    }
    ~FileSizeLimit() {
        setrlimit(RLIMIT_FSIZE, &before_);
        std::signal(SIGXFSZ, handler_);
    }

private:
    void (*handler_)(int);
    rlimit before_{};
};

}  // namespace

TEST_CASE_METHOD(Traces, "logs are as Tracer needs them and read back exactly") {
    TraceWriter writer(folder, 0, layout);
    writer.append(0, row, tree);
    const std::vector awkward{0.1 + 0.2, 1.0 / 3};
    writer.append(10, awkward, tree);
    const std::string log = read_file(folder.log(0));
    CHECK(log.starts_with("# two\n# lines\n# run 1"));
    CHECK(log.find("\nstate\tposterior\trate\n0\t-100.0\t1.0e-07\n10\t") != std::string::npos);
    CHECK(read().at(1).row == awkward);

    const std::string before = bytes();
    row[1] = std::numeric_limits<double>::infinity();
    CHECK_THROWS_AS(writer.append(20, row, tree), std::runtime_error);
    CHECK(bytes() == before);
}

TEST_CASE_METHOD(Traces, "unrooted trees hang from the first genome") {
    TraceWriter writer(folder, 0, layout);
    for (int state = 0; state < 30; ++state) {
        tree = test::coalescent_tree(7, random);
        writer.append(state, row, tree);
        const Tree written = read().back().tree;
        CHECK(written[0].parent == written.root);
        CHECK(written[written.root].children.size() == 3);
        CHECK(topology_key(written, false) == topology_key(tree, false));
        CHECK(written.total_length() == Approx(tree.total_length()).epsilon(1e-11));
        CHECK(read_file(folder.trees(0)).ends_with(");\nEnd;\n"));
    }
}

TEST_CASE_METHOD(Traces, "every node of a written tree has two children, and polytomies read back") {
    layout.rooted = GENERATE(false, true);
    const std::string newick = "(g2:2,(g3:0.01,g4:0.02,g5:3,(g6:1,g7:1):0):0.05,g1:1);";
    tree = match_tree(parse_newick(newick), layout.genomes, "test").tree;
    TraceWriter(folder, 0, layout).append(0, row, tree);
    const NamedTree written = read_trees(folder.trees(0).string()).at(0);
    CHECK(written.rooted == layout.rooted);
    CHECK(written.tree.leaf_count == 7);
    CHECK(written.tree.size() == 13);
    CHECK(written.tree.total_length() == Approx(tree.total_length()));
    CHECK(written.labels[written.tree[written.tree.root].children[0]] == (layout.rooted ? "g2" : "g1"));
    const Tree back = read().at(0).tree;
    CHECK(back.size() == tree.size());
    CHECK(topology_key(back, layout.rooted) == topology_key(tree, layout.rooted));
    CHECK(back[0].length == 1);
}

TEST_CASE_METHOD(Traces,
                 "trees of the first format go on in it and read the same, and a later one is refused") {
    const TracePosition start = TraceWriter(folder, 0, layout).position();
    const std::string head = read_file(folder.trees(0));
    const auto resumed_with = [&](const std::string& comment) {
        const std::string own = "[ genetide tree format 2 ]\n";
        const std::string text = std::string(head).replace(head.find(own), own.size(), comment);
        replace_file(folder.trees(0), text);
        TraceWriter(folder, 0, layout, {start.log, text.size()}).append(0, row, tree);
        return read().at(0).tree;
    };
    const auto nodes_in_file = [&] { return read_trees(folder.trees(0).string()).at(0).tree.size(); };
    const Tree first = resumed_with("");
    CHECK(nodes_in_file() == 12);
    CHECK(resumed_with("[ genetide tree format 2 ]\n") == first);
    CHECK(nodes_in_file() == 13);
    CHECK_THROWS_AS(resumed_with("[ genetide tree format 3 ]\n"), InputError);
}

TEST_CASE_METHOD(Traces, "rooted trees keep their root and the values on their branches") {
    layout.rooted = true;
    std::vector<BranchValues> factors{{"duplication", {}}, {"transfer", {}}};
    for (const Node& node : tree.nodes) {
        factors[0].values.push_back(2 * node.length);
        factors[1].values.push_back(3 * node.length);
    }
    TraceWriter(folder, 0, layout).append(0, row, tree, factors);
    const Sample sample = read().at(0);
    CHECK(topology_key(sample.tree, true) == topology_key(tree, true));
    CHECK(sample.branch_values.at(1).name == "transfer");
    for (int node = 0; node < tree.size(); ++node) {
        const double expected = node == sample.tree.root ? 1 : 3 * sample.tree[node].length;
        CHECK(sample.branch_values[1].values[node] == Approx(expected).epsilon(1e-10));
    }
}

TEST_CASE_METHOD(Traces, "a resumed writer cuts what came after the checkpoint") {
    TraceWriter writer(folder, 0, layout);
    writer.append(0, row, tree);
    const TracePosition checkpoint = writer.position();
    writer.append(10, row, tree);
    const std::string unbroken = bytes();
    writer.append(20, row, tree);
    const TracePosition later = writer.position();
    TraceWriter(folder, 0, layout, checkpoint).append(10, row, tree);
    CHECK(bytes() == unbroken);
    CHECK_THROWS_AS(TraceWriter(folder, 0, layout, later), InputError);
    CHECK(bytes() == unbroken);
}

TEST_CASE_METHOD(Traces, "a full disk leaves whole samples") {
    TraceWriter writer(folder, 0, layout);
    writer.append(0, row, tree);
    const std::string before = bytes();
    bool failed = false;
    try {
        const FileSizeLimit limit(writer.position().trees + 20);
        writer.append(10, row, tree);
    } catch (const std::runtime_error&) {
        failed = true;
    }
    CHECK(failed);
    CHECK(bytes() == before);
}

TEST_CASE_METHOD(Traces, "a cut last line is left out and damage is named") {
    TraceWriter writer(folder, 0, layout);
    for (const int state : {0, 10, 20}) writer.append(state, row, tree);
    const std::string trees = read_file(folder.trees(0));
    replace_file(folder.trees(0), trees.substr(0, trees.size() - 30));
    CHECK(read().size() == 2);

    const auto damage = GENERATE(std::pair("STATE_10", "STATE_11"), std::pair("1:0", "9:0"),
                                 std::pair("1:0", "2:0"), std::pair(");", "));"), std::pair(":0", ":x"));
    std::string damaged = trees;
    damaged.replace(damaged.find(damage.first), std::string(damage.first).size(), damage.second);
    replace_file(folder.trees(0), damaged);
    CHECK_THROWS_AS(read(), InputError);
}

TEST_CASE_METHOD(Traces, "the status reads back, and a later format is refused") {
    JobStatus status = test::MadeUpJob(layout.genomes).status;
    status.seed = std::numeric_limits<std::uint64_t>::max();
    status.search_log_likelihoods = {-1, -std::numeric_limits<double>::infinity()};
    status.restarted_runs = std::vector{2};
    write_status(folder.status(), status);
    const JobStatus back = read_status(folder.status());
    CHECK(back.seed == status.seed);
    CHECK(back.restarted_runs == status.restarted_runs);
    CHECK(back.ending == Ending::samples);
    CHECK(back.moves.at(0).acceptance() == 0.3);
    CHECK(std::isnan(back.search_log_likelihoods.at(1)));

    std::string text = read_file(folder.status());
    replace_file(folder.status(), text.replace(text.find("\"format\": 2"), 11, "\"format\": 3"));
    CHECK_THROWS_AS(read_status(folder.status()), InputError);
}
