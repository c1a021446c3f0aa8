#include <filesystem>

#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

using namespace genetide;
using namespace genetide::test;

namespace {

/// Runs loglik on a table and a tree.
Outcome load_with(const std::string& table, const std::string& tree, const std::string& more = "") {
    const Scratch scratch;
    return run_program("loglik " + scratch.write("counts.tsv", table) + " --tree " +
                       scratch.write("tree.nwk", tree) + " --duplication 0.5 --transfer 0.2 " + more);
}

void check_says(const Outcome& outcome, int status, const std::string& words) {
    CAPTURE(outcome.err, words);
    CHECK(outcome.status == status);
    CHECK(outcome.err.find(words) != std::string::npos);
}

constexpr const char* three_genomes = "family\tAnt\tBee\tCicada\nf1\t2\t1\t0\nf2\t0\t0\t0\nf3\t1\t3\t1\n";
constexpr const char* three_leaves = "(Ant:1,Bee:0.5,Cicada:0.2);";

}  // namespace

TEST_CASE("convert gives the expected answer for every sample", "[shared]") {
    int samples = 0;
    for (const auto& [folder, ending] :
         {std::pair("inputs/tables", ".expected.tsv"), std::pair("inputs/trees", ".expected.nwk")}) {
        for (const auto& entry : std::filesystem::directory_iterator(shared_file(folder))) {
            const std::string name = entry.path().filename().string();
            const auto expected = entry.path().parent_path() / (name.substr(0, name.find('.')) + ending);
            CAPTURE(name);
            CHECK(run_program("convert " + entry.path().string()).out == read_file(expected));
            ++samples;
        }
    }
    CHECK(samples >= 2 * 27);
}

TEST_CASE("Bad usage exits 2 with a hint, and a failed write 1") {
    check_says(run_program("covert"), 2, "did you mean 'convert'");
    check_says(run_program("convert x --seperator tab"), 2, "did you mean '--separator'");
    check_says(run_program("convert x --header-line nan"), 2, "not a finite number");
    check_says(run_program("convert x --header-line 1e12"), 2, "too large");
    check_says(run_program("convert x --header-line 0"), 2, "at least 1");
    check_says(run_program("convert no-such-file"), 2, "no-such-file: cannot read");
    CHECK(run_program("convert --help").out.find("Example:") != std::string::npos);
    check_says(run_shell("(echo '(A,B);' | " + program_path() + " convert - > /dev/full)"), 1,
               "cannot write");
}

TEST_CASE("What was read and assumed is announced, and can be overridden") {
    const Outcome plain = load_with(three_genomes, three_leaves);
    check_says(plain, 0, "3 genomes and 3 families");
    check_says(plain, 0, "set aside 1 family with no genes");
    check_says(plain, 0, "assuming --min-genes 3");
    CHECK(load_with(three_genomes, three_leaves, "--min-genes 3").out == plain.out);
    check_says(load_with(three_genomes, three_leaves, "--min-genes 0"), 0, "Using 3 families");
    check_says(load_with(three_genomes, three_leaves, "--min-genes 4"), 0, "1 family below --min-genes 4");
    check_says(load_with(three_genomes, three_leaves, "--max-genes 4"), 0, "1 family above --max-genes 4");
    check_says(load_with(three_genomes, three_leaves, "--min-genes 9"), 2, "no family is left");
    check_says(load_with("Gene\tAnt\tBee\tCicada\nf1\t1\t1\t0\n", three_leaves), 0, "presence/absence");
    check_says(load_with(std::string(three_genomes) + "big\t1000\t0\t1\n", three_leaves), 0,
               "'big' has 1001 genes and may dominate");
}

TEST_CASE("A table without families of one genome is recognised") {
    std::string table = "family\tAnt\tBee\tCicada\n";
    for (int family = 0; family < 100; ++family)
        table += std::to_string(family) + "\t1\t1\t" + std::to_string(family % 3) + "\n";
    const Outcome guessed = load_with(table, three_leaves);
    check_says(guessed, 0, "assuming --min-genomes 2");
    CHECK(guessed.out == load_with(table, three_leaves, "--min-genomes 2").out);
    CHECK(guessed.out != load_with(table, three_leaves, "--min-genes 2").out);
}

TEST_CASE("Genomes are matched between the files") {
    const std::string expected = load_with(three_genomes, three_leaves).out;
    CHECK(load_with(three_genomes, "(ant.faa:1,BEE:0.5,Cicada:0.2);").out == expected);
    CHECK(load_with(three_genomes, "(Ant:1,Bee:0.5,(Cicada:0.1,Fly:1):0.1);", "--common-genomes").out ==
          expected);
    check_says(load_with(three_genomes, "(Ant:1,Bee:1);", "--common-genomes"), 0,
               "set aside 1 genome not in");
    check_says(load_with(three_genomes, "(Ant:1,Bee:1,Cikada:1);"), 2,
               "only in the tree: 'Cikada' (nearest: 'Cicada')");
    check_says(load_with(three_genomes, "(Ant:1,Bee:-1,Cicada:1);"), 2, "'Bee' has the negative length -1");
    check_says(load_with(three_genomes, "(Ant:1,Bee,Cicada:1);"), 2, "'Bee' has no length");
    check_says(load_with(three_genomes, std::string(3'000'000, '(')), 2, "tree.nwk, line 1, column 20001");

    const Scratch scratch;
    const auto with_shares = [&](const std::string& text) {
        return load_with(three_genomes, three_leaves, "--completeness " + scratch.write("shares", text));
    };
    const Outcome partial = with_shares("bee\t0.8\n");
    check_says(partial, 0, "assuming completeness 1 for 2 genomes");
    CHECK(partial.out != expected);
    CHECK(partial.out == with_shares("Cicada,100\nFly,70\nBee,80\nAnt,100\n").out);
    check_says(with_shares("Bea\t0.8\n"), 2, "'Bea' (nearest: 'Bee')");
}

TEST_CASE("The minimum is guessed before genomes are dropped") {
    const Scratch scratch;
    const std::string table =
        run_program(
            "simulate --duplication 0.4 --transfer 0.1 --families 500 --min-genes 4 --seed 1 --tree " +
            scratch.write("tree.nwk", "((Ant:1,Bee:0.5):0.1,Cicada:0.2,Fly:0.5);"))
            .out;
    const std::string by_completeness =
        "--common-genomes --completeness " + scratch.write("shares", "Ant\t1\nBee\t1\nCicada\t1\n");
    const std::string expected = load_with(table, three_leaves, "--common-genomes --min-genes 4").out;
    CHECK(load_with(table, three_leaves, "--common-genomes").out == expected);
    CHECK(load_with(table, "(Ant:1,Bee:0.5,(Cicada:0.1,Fly:1):0.1);", by_completeness).out == expected);
    CHECK(load_with(table, three_leaves, "--common-genomes --min-genes 1").out != expected);
}

TEST_CASE("A doubtful dated tree and a tiny table are pointed out") {
    const auto run_on = [](const std::string& tree, const std::string& more = "") {
        const Scratch scratch;
        return run_program("run " + scratch.write("counts.tsv", three_genomes) + " --dated --tree " +
                           scratch.write("tree.nwk", tree) + " --max-time 0.001 --out " + scratch / "job " +
                           more);
    };
    const Outcome sound = run_on("((Ant:1,Bee:1.001):1,Cicada:2);");
    check_says(sound, 0, "with 2 families, there are too few");
    CHECK(sound.err.find("--dated takes") == std::string::npos);
    check_says(run_on("(Ant:1,Bee:1,Cicada:1);"), 0, "looks unrooted, as its root has 3 children");
    check_says(run_on("[&U] ((Ant:1,Bee:1):1,Cicada:2);"), 0, "looks unrooted");
    check_says(run_on("((Ant:1,Bee:1.5):1,Cicada:2.2);"), 0, "'Ant' is 2 from the root and 'Bee' is 2.5");
    CHECK(run_on("((Ant:1,Bee:1.5)[&height=1.5]:1,Cicada:2.2);").err.find("differ in age") ==
          std::string::npos);
    check_says(run_on("((Ant:0,Bee:0):1,Cicada:1);"), 2,
               "'Ant' and 'Bee' are at distance 0, but family 'f1'");
    CHECK(run_on("((Ant:0,Bee:0):1,Cicada:1);", "--prior-only").status == 0);
}

TEST_CASE("Tips whose names have the years of their ages get no warning") {
    const auto warns = [](const std::string& tree) {
        const Outcome outcome =
            load_with("family\ta_1990\tb_2001\tc_2010\nf\t2\t1\t0\n", tree, "--dated --loss 1");
        CHECK(outcome.status == 0);
        return outcome.err.find("differ in age") != std::string::npos;
    };
    CHECK_FALSE(warns("((a_1990:5,b_2001:16):5,c_2010:30);"));
    CHECK(warns("((a_1990:16,b_2001:5):5,c_2010:30);"));
}

TEST_CASE("A file of genome duplications may have a title") {
    const Scratch scratch;
    const auto with_events = [&](const std::string& title) {
        const std::string events = title + "genome_a,genome_b,k,age,retention\nAnt,Bee,2,0.5,0.4\n";
        return load_with(three_genomes, "((Ant:1,Bee:1):1,Cicada:2);",
                         "--dated --loss 1 --wgd " + scratch.write("events.csv", events));
    };
    const Outcome titled = with_events("Table S2, duplications, dated,,\n\n");
    check_says(titled, 0, "");
    CHECK(titled.out == with_events("").out);
}

TEST_CASE("The presence warning does not recommend the form that is being read") {
    const Outcome outcome = load_with(
        "Gene,Non-unique Gene name,Annotation,Ant,Bee,Cicada\ng1,,kinase,a_1,b_1,\ng2,,ligase,a_2,,c_1\n",
        three_leaves);
    check_says(outcome, 0, "paralogs were split");
    CHECK(outcome.err.find("gene_presence_absence.csv") == std::string::npos);
}
