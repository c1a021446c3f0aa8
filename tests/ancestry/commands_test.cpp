#include <algorithm>

#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/skip.hpp"

namespace genetide {
namespace {

using Catch::Matchers::StartsWith;

bool has_text(const std::string& text, const std::string& part) {
    return text.find(part) != std::string::npos;
}

/// A tree, and a table simulated on it.
struct SimulatedFiles {
    test::Scratch folder;
    std::string given =
        " --tree " +
        folder.write("tree.nwk", "((A:0.2,'B é':0.3)'Clade <1>':0.3,(C:0.2,'=D':0.4)97:0.2)LUCA;") +
        " --duplication 0.4 --transfer 0.2";
    std::string counts = folder.write(
        "counts.tsv",
        test::run_program("simulate --families 200 --seed 4 --histories " + folder / "truth.tsv" + given)
            .out);
};

TEST_CASE("simulate prints the families asked for, the same for a seed") {
    const SimulatedFiles files;
    const std::string table = read_file(files.counts);
    CHECK_THAT(table, StartsWith("family\tA\tB é\tC\t"));
    CHECK(std::ranges::count(table, '\n') == 201);
    CHECK_FALSE(has_text(table, "\t0\t0\t0\t0\n"));
    CHECK(test::run_program("simulate --families 200 --seed 4" + files.given).out == table);
    CHECK(test::run_program("simulate --families 200 --seed 5" + files.given).out != table);
    CHECK(has_text(test::run_program("simulate --families 200 --seed 4 --min-genes 0" + files.given).out,
                   "\t0\t0\t0\t0\n"));
    CHECK(has_text(read_file(files.folder / "truth.tsv"), "\tClade <1>\t"));

    const std::string shares = files.folder.write("shares.tsv", "A\t0.5\nC\t1\n");
    CHECK(test::run_program("simulate --families 200 --seed 4 --completeness " + shares + files.given).out !=
          table);
    CHECK(test::run_program("simulate --families 9 --histories " + shares + files.given).status == 2);
}

TEST_CASE("ancestors at given rates keeps the tree's names and overwrites nothing unasked", "[slow]") {
    const SimulatedFiles files;
    const std::string command = "ancestors " + files.counts + files.given + " --out " + files.folder / "out";
    const test::Outcome outcome = test::run_program(command);
    REQUIRE(outcome.status == 0);
    CHECK(has_text(outcome.err, "The root was taken from your tree"));
    CHECK_THAT(read_file(files.folder / "out/ancestors.tsv"),
               StartsWith("family\tnode\tmean\tpresent\tseveral\nfamily1\tLUCA\t"));
    CHECK(test::run_program(command).status == 2);
    CHECK(test::run_program(command + " --force --outgroup nobody").status == 2);
    CHECK(test::run_program(command + " --force --by nothing").status == 2);

    const std::string script = files.folder.write("read.py", R"(
import dendropy, sys
for name, schema in (("nwk", "newick"), ("tree", "nexus")):
    tree = dendropy.Tree.get(path=sys.argv[1] + "/ancestors." + name, schema=schema)
    print([node.label or node.annotations.get_value("name") for node in tree.internal_nodes()])
)");
    CHECK(test::run_shell(test::python_with("dendropy") + " " + script + " " + files.folder / "out").out ==
          "['LUCA', 'Clade <1>', 'node1']\n['LUCA', 'Clade <1>', 'node1']\n");
}

TEST_CASE("a run ends with ancestors, which the command repeats and reroots", "[slow]") {
    const SimulatedFiles files;
    const std::string run = files.folder / "run";
    const test::Outcome outcome = test::run_program(
        "run " + files.counts + " --samples 20 --seed 1 --branch-rates same --family-rates same --tree " +
        files.folder / "tree.nwk" + " --out " + run);
    REQUIRE(outcome.status == 0);
    CHECK(has_text(read_file(run + "/report.html"), "averaged over all places"));
    const std::string first = read_file(run + "/ancestors.tsv");
    CHECK(has_text(first, "\nfamily1\tClade <1>\t"));
    REQUIRE(test::run_program("ancestors " + run + " --out " + files.folder / "copy").status == 0);
    CHECK((read_file(files.folder / "copy/ancestors.tsv") == first));

    REQUIRE(test::run_program("ancestors " + run + " --outgroup C").status == 0);
    CHECK(has_text(read_file(run + "/nodes.tsv"), "\nC\tLUCA\t"));
    CHECK(has_text(test::run_program("ancestors " + run).err, "taken from the outgroup"));
    CHECK(test::run_program("ancestors " + run + " --duplication 0.1").status == 2);
    CHECK(test::run_program("ancestors " + files.folder / "copy").status == 2);
    CHECK(test::run_program("ancestors " + files.counts + files.given + " --force --out " + run).status == 2);
}

}  // namespace
}  // namespace genetide
