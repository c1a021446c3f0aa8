#include <fmt/format.h>

#include "core/random.hpp"
#include "core/text.hpp"
#include "input/tree_file.hpp"
#include "reading.hpp"
#include "support/catch.hpp"

using namespace genetide;
using namespace genetide::test;

namespace {

const char* const pirate_export = "Gene,No. isolates,No. sequences,Avg sequences per isolate,a,b\n";

std::string nexus_with(const std::string& block) { return "#NEXUS\nbegin data; " + block + "\nend;\n"; }

std::string notes_on(const std::string& text, const TableOptions& options = {}) {
    return join(table_in(text, options).notes, "; ");
}

/// The columns g0, g1, ..., and at random places the sum `u` and the number of genomes `w`.
std::string with_totals(Random& random, int genomes, int most, bool sum, bool number) {
    const int sum_at = random.below(genomes + 1);
    const int number_at = random.below(genomes + 1);
    std::string text;
    for (int family = 0; family <= 60; ++family) {
        std::vector<std::string> cells;
        int genes = 0;
        int filled = 0;
        for (int genome = 0; genome < genomes; ++genome) {
            const int count = random.below(most + 1);
            cells.push_back(family == 0 ? fmt::format("g{}", genome) : std::to_string(count));
            genes += count;
            filled += count > 0 ? 1 : 0;
        }
        if (sum) cells.insert(cells.begin() + sum_at, family == 0 ? "u" : std::to_string(genes));
        if (number) cells.insert(cells.begin() + number_at, family == 0 ? "w" : std::to_string(filled));
        text +=
            fmt::format("{}\t{}\n", family == 0 ? "family" : fmt::format("f{}", family), join(cells, "\t"));
    }
    return text;
}

}  // namespace

TEST_CASE("Tables of pangenome and orthology programs are read by their content") {
    const std::string text =
        GENERATE(as<std::string>(),
                 "allele_name\tgene_family\tno_loci\tcluster\tcluster_order\ta\tb\nx_1\t1\t3\t1\t1\t(a1:a2);"
                 "a7\tb1\nx_2\t2\t1\t1\t2\t\tb2\n",
                 std::string(pirate_export) + "1,2,0,1.5,a1;a2,b1\n2,1,0,1,,b2\n",
                 "group_id\tgroup_size\tsp_in_grp\tseed_ortholog_cnt\ta\tavg_score_sp1\tb\tavg_score_"
                 "sp2\n1\t3\t2\t3\tx1,x2:0.6\t1\ty1\t1\n2\t1\t1\t1\t*\t0\ty2\t1\n",
                 "unique_id\tgene_cluster_id\tbin_name\tgenome_name\tgene_callers_"
                 "id\n1\t1\t\ta\t5\n2\t2\t\tb\t5\n3\t1\t\tb\t6\n4\t1\t\ta\t7\n",
                 "item\tlayer\tvalue\n1\ta\t2\n2\ta\t0\n1\tb\t1.0\n2\tb\t1\n", "1: a|x b|x a|y\n2: b|y\n",
                 "a|x\tb|x\ta|y\nb|y\n",
                 nexus_with("dimensions nchar=2; format symbols=\"0 1 2\"; matrix a 2\n0 b 1 [c] 1;"),
                 "Desc\u00A0Family ID\ta\tb\nx\t1\t2\t1\nx\t2\t0\t1\n",
                 "Desc Family ID\ta\tb\n(null)\t1\t2\t1\n(null)\t2\t0\t1\n",
                 "Desc\tFamily.ID\ta\tb\n7\t(null)\t1\t2\t1\n9\t(null)\t2\t0\t1\n",
                 "Desc\tFamily\tID\ta\tb\n1\t1\t1\t2\t1\n2\t2\t2\t0\t1\n",
                 "family,Id,a,b\n1,9,2,1\n2,4,0,1\n", "DESC\tFID\ta\tb\nroot1\t1\t2\t1\nroot1\t2\t0\t1\n",
                 "FamilyID\ta<0>\t<1>\tb<2>\n1\t2\t2\t1\n2\t0\t1\t1\n",
                 "family\tu\ta\tb\tn_genomes\n1\tx\t2\t1\t2\n2\ty\t0\t1\t1\n");
    CAPTURE(text);
    CHECK(reading_of(text) == "a b/1 2 1/2 0 1");
}

TEST_CASE("Matrices of presence are read from FASTA and NEXUS") {
    CHECK(reading_of(">a b\n01\n?\n\n>c\n110\n") == "a b c/1 0 1/2 1 1/3 ? 0");
    const std::string nexus = nexus_with(
        "DIMENSIONS NTAX = 2 NCHAR = 3; FORMAT INTERLEAVE MISSING=N MATCHCHAR=.; CHARLABELS x 'y z';\n"
        "MATRIX\n'a b' 0 1\nc_1 1.\n[3]\n'a b' N\nc_1 0\n;");
    CHECK(reading_of(nexus) == "a b c_1/x 0 1/y z 1 1/3 ? 0");
    TextInput input("t.txt", nexus + "begin trees;\ntree t = ('a b',c_1);\nend;");
    CHECK_FALSE(holds_trees(input));
    CHECK(holds_trees(input, true));
}

TEST_CASE("Genomes outside the clade of a hierarchical table are left out, by name") {
    const auto of_node = [](int node) {
        return fmt::format(
            "HOG\tOG\tGene Tree Parent Clade\ta\tout\tb\nN{}.HOG0000000\tOG1\tn1\tx1, x2\t\ty1\n", node);
    };
    CHECK(reading_of(of_node(10)) == "a b/N10.HOG0000000 2 1");
    CHECK(notes_on(of_node(10)).find("'out'") != std::string::npos);
    CHECK(reading_of(of_node(0)) == "a out b/N0.HOG0000000 2 0 1");
}

TEST_CASE("A form that needs a guess is refused with the cause") {
    const auto [text, message] = GENERATE(table<std::string, std::string>({
        {std::string(pirate_export) + "f,2,0,1.5,a1;a2,b1;b2\n", "use PIRATE.gene_families.tsv"},
        {"RootHOG\tProtein\tOMAmerRootHOG\nHOG:1\tp1\tHOG:E1\n", "proteins without their genomes"},
        {"x1\tx2\ty1\nx3\ty2\n", "without their genomes"},
        {"OG0000000: a|1 b|1\nOG0000001: a|2 b|2\n", "without their genomes"},
        {"sp|P1|A\ttr|P2|B\tsp|P3|C\nsp|P4|D\n", "without their genomes"},
        {"a|1\tb|1\na|2\tb|2\nx3\n", "line 3: the gene 'x3'"},
        {"Desc\tFamily ID\ta b\tc\nx\t1\t2\t1\t0\ny\t2\t0\t1\t1\n", "in the heading 'a b'"},
        {"family\ta b\tc\n1\t2\t1\t0\n2\t0\t1\t1\n", "in the heading 'a b'"},
        {"item\tlayer\tvalue\nf\ta\t1\nf\ta\t2\n",
         "line 3: family 'f', genome 'a': the pair has a second row"},
        {"item\tlayer\tvalue\nf\ta\t0.5\n", "'0.5' is not a whole number"},
        {"item\tlayer\tvalue\nf\ta\t1\nf\t\"b\n", "line 3: a quote is not closed"},
        {">a\n011\n>b\n01\n", "'b' has 2 positions, where 3"},
        {">a\nMKV\n", "only 0, 1 and ?"},
        {nexus_with("dimensions nchar=2; format datatype=dna; matrix a AC;"), "datatype 'dna'"},
        {nexus_with("dimensions nchar=2; matrix\na 011\nb 01;"), "'a' has 3 positions"},
        {nexus_with("dimensions nchar=2; matrix\na 0\nb 01;"), "genome 'a', position 2 of 2"},
        {nexus_with("dimensions ntax=3 nchar=1; matrix a 0 b 1;"), "ntax is 3"},
    }));
    const std::string reading = reading_of(text);
    CAPTURE(text, reading);
    CHECK(reading.find(message) != std::string::npos);
}

TEST_CASE("Columns of sums and of numbers of genomes are found by their content, and no genome is") {
    for (int seed = 0; seed < 200; ++seed) {
        Random random(seed);
        const int genomes = 3 + random.below(6);
        const bool sum = random.below(2) == 0;
        const bool number = random.below(2) == 0;
        const TableFile file = table_in(with_totals(random, genomes, 1 + random.below(3), sum, number));
        const std::string notes = join(file.notes, "; ");
        CAPTURE(seed, notes);
        REQUIRE(file.table.genome_count() == genomes);
        REQUIRE((notes.find("'u'") != std::string::npos) == sum);
        REQUIRE((notes.find("'w'") != std::string::npos) == number);
    }
    CHECK(reading_of("family\tu\ta\tw\tb\nf1\t3\tx1, x2\t2\ty1\nf2\t1\t\t1\ty2\nf3\t2\tx3\t2\ty3\n") ==
          "a b/f1 2 1/f2 0 1/f3 1 1");
}

TEST_CASE("A genome that equals the sum of the others by chance is kept") {
    std::string doubled = "family\ta\tb\tc\n";
    for (int family = 0; family < 12; ++family) doubled += fmt::format("f{}\t2\t1\t1\n", family);
    CHECK(table_in(doubled).table.genome_count() == 3);
    CHECK(notes_on(doubled).find("Warning: kept the column 'a'") != std::string::npos);
    doubled += "f12\t3\t1\t2\n";
    CHECK(table_in(doubled).table.genome_count() == 2);
    TableOptions with_tree;
    with_tree.known_genomes = {"A", "B", "C"};
    CHECK(table_in(doubled, with_tree).table.genome_count() == 3);
}

TEST_CASE("A column that does not look like a genome is named in a warning") {
    const std::string notes =
        notes_on("family,a,b,c,none,lost,bp,n_genes\nf1,2,1,1,0,?,900,5\nf2,0,3,1,0,?,420,7\n");
    CAPTURE(notes);
    for (const char* name : {"'none'", "'lost'", "'bp'", "'n_genes'"})
        CHECK(notes.find(fmt::format("Warning: {} does not look like a genome", name)) != std::string::npos);
    CHECK(notes_on("family,a,b,c\nf1,8,1,1\nf2,0,3,0\nf3,1,0,2\n").empty());
}
