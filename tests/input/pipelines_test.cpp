// The forms of further pipelines, and files that once misled.
#include <fmt/format.h>

#include "core/text.hpp"
#include "input/completeness.hpp"
#include "input/gene_names.hpp"
#include "input/names.hpp"
#include "input/tree_file.hpp"
#include "reading.hpp"
#include "support/catch.hpp"

using namespace genetide;
using namespace genetide::test;

namespace {

NamedTree first_tree_of(const std::string& text) {
    TextInput input("t.txt", text);
    return read_trees(input).trees.at(0);
}

std::string inner_labels_of(const NamedTree& named) {
    return join(std::span(named.labels).subspan(named.tree.leaf_count), " ");
}

std::string trap(const std::string& name) { return shared_file("inputs/traps/" + name).string(); }

}  // namespace

TEST_CASE("A table with a row for each gene or pair is counted") {
    const std::string text = GENERATE(
        as<std::string>(), "Orthogroup\tGenes\tSpecies\n1\tx1\ta\n1\ty1\tb\n2\ty2\tb\n1\tx2\ta\n",
        "\"\",\"gene\",\"org\",\"cluster\",\"annot\"\n1,x1,a,1,u\n2,x2,a,1,u\n3,y1,b,1,u\n4,y2,b,2,v\n",
        "Our genes\nfamily;genome\n1;a\n1;a\n1;b\n2;b\n", "family,genome,n\n1,a,2\n1,b,1\n2,b,1\n",
        "family\tspecies\tgenes\n1\ta\t2\n1\tb\t1\n2\ta\t0\n2\tb\t1\n",
        "family\tspecies\tgenes\n1\ta\tx1, x2\n1\tb\ty1\n2\ta\tNA\n2\tb\ty2\n",
        "gene_id,genome,family,GO\nx1,a,1,p\nx1,a,1,q\nx2,a,1,p\nx1,b,1,p\ngene_id,genome,family,GO\ny,b,2,"
        "p\n",
        "cluster\tmember\n1\ta|x\n1\ta|y\n1\tb|x\n2\tb|y\n");
    CAPTURE(text);
    CHECK(reading_of(text) == "a b/1 2 1/2 0 1");
}

TEST_CASE("A long table of unknown headings is refused, and read once its columns are named") {
    const std::string text = "set\twho\tlocus\nf1\ta\tx1\nf1\ta\tx2\nf1\tb\ty1\nf2\tb\ty2\n";
    CHECK(reading_of(text).find("--genome-column") != std::string::npos);
    TableOptions options;
    options.name_column = "set";
    options.genome_column = "2";
    options.keeps_genes = true;
    CHECK(reading_of(text, options) == "a b/f1 2 1/f2 0 1");
    const Table table = table_in(text, options).table;
    std::string genes;
    table.gene_names->visit(table, [&](int family, int genome, std::string_view gene) {
        genes += fmt::format("{}{}{} ", family, genome, gene);
    });
    CHECK(genes == "00x1 00x2 01y1 11y2 ");
    CHECK(reading_of("family\tgene\tspecies\ta\tb\tc\nf\tx1\ta\t1\t0\t2\n") == "a b c/f 1 0 2");
}

TEST_CASE("MMseqs2's pairs are families of their representatives") {
    CHECK(reading_of("b|1\tb|1\nb|1\ta|1\nb|1\ta|2\na|3\ta|3\n") == "b a/b|1 1 2/a|3 0 1");
    CHECK(reading_of("b|1\ta|1\nb|1\tb|1\n") == "a b/b|1 1 1");
    CHECK(reading_of("x1\tx1\nx1\ty1\n").find("without their genomes") != std::string::npos);
    CHECK(reading_of("a|1\tb|1\na|2\tb|2\n") == "a b/1 1 1/2 1 1");
}

TEST_CASE("The tables of GET_HOMOLOGUES, OMA and GENESPACE, and an edited N0.tsv, are read") {
    CHECK(reading_of("source:/x\t1_p.faa\t2_q.faa\t\na.gb\t2\t0\t\nb.gb\t1\t1\t\n") ==
          "a.gb b.gb/1_p.faa 2 1/2_q.faa 0 1");
    CHECK(reading_of("source:/x\ta.gb\tb.gb\n1_p.faa\t2\t1\n") == "a.gb b.gb/1_p.faa 2 1");
    CHECK(reading_of("# See Map-SeqNum-ID.map\na\tb\n30001\t7\n0\t2\n") == "a b/1 1 1/2 0 1");
    std::string matrix = "a\tb\n";
    for (int group = 1; group <= 10; ++group)
        matrix += fmt::format("{}\t{}\n", 40 - group, group % 2 * group);
    CHECK(reading_of(matrix).starts_with("a b/1 1 1/2 1 0/"));
    CHECK(reading_of("pgID,interpChr,interpOrd,og,repGene,genome,chr,start,end,a,b\n"
                     "7,c1,1,4,x1,a,c1,5,9,x1|x2+,y1|y2*\n8,c1,2,5,y2,b,c1,5,9,,y2\n") == "a b/7 2 1/8 0 1");
    CHECK(reading_of("Name\tGroup\tnode\ta\tb\nN0.HOG0000000\tOG0000000\tn3\tx1, x2\ty1\n"
                     "N0.HOG0000001\tOG0000001\t-\t\ty2\n") == "a b/N0.HOG0000000 2 1/N0.HOG0000001 0 1");
}

TEST_CASE("A gene that is named twice in a cell counts once, and the user is told") {
    for (const char* text : {"Orthogroup\ta\tb\n1\tx1, x2, x1\tx1\n", "1: a|x a|y b|x a|x\n"}) {
        CHECK(reading_of(text) == "a b/1 2 1");
        CHECK(join(table_in(text).notes, ";").find("1 repeat of a gene") != std::string::npos);
    }
}

TEST_CASE("Completeness is read from joined reports, and refused where no genome is named") {
    const auto read = [](const std::string& text) {
        TextInput input("c.txt", text);
        const Completeness file = read_completeness(input);
        return fmt::format("{} {}", fmt::join(file.genomes, " "), fmt::join(file.shares, " "));
    };
    const std::string head = "# Summarized benchmarking in BUSCO notation for file /in/";
    const std::string result = "\n\tC:50.0%[S:45.0%,D:5.0%],F:2.0%,M:48.0%,n:200\n";
    CHECK(read(head + "a.faa" + result + head + "b.faa" + result) == "a.faa b.faa 0.5 0.5");
    CHECK(read("Name,Completeness,x\na,50,1\nx,Name,Completeness\n2,b,75\n") == "a b 0.5 0.75");
    CHECK(read("bin,found\na,0.5\nbin,found\nb,1\n") == "a b 0.5 1");
    for (const std::string& text :
         {result, fmt::format("{0}a{1}{1}", head, result), std::string("S:90.00%, 180\nN:200\n")})
        CHECK_THROWS_WITH(read(text), Catch::Contains("does not name its genome"));
    CHECK_THROWS_WITH(read(head + "a\n" + head + "b" + result), Catch::Contains("line 1: genome 'a'"));
}

TEST_CASE("A label's support is found among concordance factors, in ASTRAL's text and behind a length") {
    const auto [first, second, expected] = GENERATE(table<std::string, std::string, std::string>({
        {"99.7/100/87.5", "80/96/20", "100 96 "},
        {"99.7/100/80", "80/96/20", "100 96 "},
        {"100/87.5/40.1", "96/NA/33", "100 96 "},
        {"99.7/0.99/50.5", "80/0.7/20", "0.99 0.7 "},
        {"75.6/0.806/97", "80/1/96", "75.6/0.806/97 80/1/96 "},
        {"'[q1=0.5;pp1=0.97;pp2=0.01]'", "'[q1=0.5;q2=0.2]'", "0.97  "},
        {":0.1[40]", "N1:0.1[100]", "40 N1 "},
    }));
    CHECK(inner_labels_of(first_tree_of(fmt::format("((A,B){},(C,D){},E);", first, second))) == expected);
}

TEST_CASE("PAML's notes are no trees, and Parsnp's reference is a genome") {
    CHECK(first_tree_of(" 2 1\n(A,B);\n\n//end of file\nNotes (on the dates\n").tree.leaf_count == 2);
    const std::vector<std::string> names{"a.fasta.ref", "a"};
    CHECK(match_names({names.data(), 1}, {&names[1], 1})[0] == 0);
}

TEST_CASE("The lengths of a sampled clock tree are divided by its rate") {
    const std::string tree = "tree gen.0 [&B Igr] = [&R] [&clockrate={}] (A:0.5[&B Igr 9],B:0.25);";
    const NamedTree named = first_tree_of(fmt::format(fmt::runtime(tree), "2.5e-01"));
    CHECK(to_newick(named.tree, named.labels) == "(A:2,B:1);");
    CHECK(named.is_dated);
    CHECK_THROWS_WITH(first_tree_of(fmt::format(fmt::runtime(tree), "0")),
                      Catch::Contains("no rate above 0"));
}

TEST_CASE("The tips of MCMCtree's sample have the ages of its FigTree.tre") {
    const auto sample = [](const std::string& tree) {
        TextInput ages("mcmc.txt", "Gen\tt_n4\tt_n5\n1\t8\t5\n");
        const NamedTree named = read_node_ages(ages, first_tree_of(tree)).trees.at(0);
        return to_newick(named.tree, named.labels);
    };
    CHECK(sample("((A:4,B:1)[&95%HPD={3,5}]:2,C:5);") == "((A:5,B:2):3,C:7);");
    CHECK(sample("((A:4,B:4.000001):2,C:6);") == "((A:5,B:5):3,C:8);");
    CHECK(sample("((A,B),C);") == "((A:5,B:5):3,C:8);");
    CHECK_THROWS_WITH(sample("((A:4,B:1):2,C:5);"), Catch::Contains("FigTree.tre"));
}

TEST_CASE("The traps among trees are read right", "[shared]") {
    for (const NamedTree& named : read_trees(trap("mrbayes-clock/clock.run1.t")))
        CHECK(std::ranges::max(named.tree.depths()) == Approx(28).epsilon(1e-5));
    TextInput ages(trap("mcmctree-tip-dates/mcmc.txt"));
    const NamedTree dated =
        read_node_ages(ages, read_trees(trap("mcmctree-tip-dates/FigTree.tre"))[0]).trees[0];
    CHECK(dated.labels[1] == "elm_1996");
    CHECK(dated.tree[1].length == Approx(0.2588972 - 0.14));
    CHECK(inner_labels_of(read_trees(trap("supports/concordance.tree"))[0]) == "100 100 100 ");
    CHECK(inner_labels_of(read_trees(trap("supports/raxml_branch_labels.tre"))[0]) == "40 100 100 ");
    CHECK(inner_labels_of(read_trees(shared_file("inputs/pipelines/astral_annotated.tre").string())[0]) ==
          "1.0 0.44 0.97  ");
}

TEST_CASE("The traps among packed files are read right or refused", "[shared]") {
    for (const char* name : {"bgzf_cut_at_block.gz", "cut1.gz", "pad.gz", "trail.gz"})
        CHECK_THROWS_WITH(read_table(trap("cut-gzip/") + "/" + name), Catch::Contains("the gzip data"));
    CHECK(read_table(trap("workbooks/escape_genes.xlsx")).table.counts ==
          std::vector{2, 1, 1, 2, 0, 1, 1, 2, 0, 1, 1, 1});
    CHECK(join(read_table(trap("workbooks/escape.xlsx")).table.genomes, " ") == "Aa B_x0041_b Cc");
    CHECK_NOTHROW(read_table(trap("workbooks/case.xlsx")));
    CHECK_NOTHROW(read_table(trap("workbooks/dot.xlsx")));
}
