#include "input/completeness.hpp"
#include "input/names.hpp"
#include "input/tree_file.hpp"
#include "support/catch.hpp"
#include "support/random_trees.hpp"

using namespace genetide;

namespace {

using Names = std::vector<std::string>;

/// The file's trees in plain Newick, or the error.
std::string trees_in(const std::string& bytes) {
    try {
        TextInput input("t.txt", bytes);
        std::string text;
        for (const NamedTree& named : read_trees(input).trees) text += to_newick(named.tree, named.labels);
        return text;
    } catch (const InputError& error) {
        return error.what();
    }
}

std::vector<double> shares_in(const std::string& bytes, const std::string& unit = "") {
    TextInput input("c.txt", bytes);
    const Completeness completeness = read_completeness(input, unit);
    CHECK(completeness.genomes == Names{"a 1", "b"});
    return completeness.shares;
}

}  // namespace

TEST_CASE("Trees are found in Newick, NEXUS and logs") {
    const std::string text = GENERATE(
        as<std::string>(), "(A:1,'B b':0.002,C);",
        "Our tree, dated, final\r\n[&R] ( A[x[y]] : 1 ,\r\n B b:[&a=\"]\"]2.0E-3[90], \"C\"):0.0;\r\n",
        "3 1\n(A:1,'B b':2e-3,C)",
        "#NEXUS\n[tree x = (no);]\nbegin trees;\n translate 1 A, 2 'B b', 3 C;\n TREE * 'a=b' [&lnP=1] = "
        "[&U] (1:1,2:0.002,3);\nend;\nbegin figtree;\n set a=\"b;\";\nend;",
        "#nexus\nbegin taxa; taxlabels A 'B b' C; end;\nbegin trees; utree 1 = (1: 1, 2: 0.002, 3);",
        "[PHYLO DESCRIPTION of tree t]\ntree t = (A:9,B:9);\n[TREE DESCRIPTION of tree t]\n\ntree t = "
        "(A:1,'B b':0.002,C);\n");
    CAPTURE(text);
    CHECK(trees_in(text) == "(A:1,'B b':0.002,C);");
    TextInput input("t.txt", text);
    CHECK(holds_trees(input));
}

TEST_CASE("A file holds many trees, and a CAFE table none") {
    CHECK(trees_in("(A,B);(B,A);\n# third\n(A,C)\n(C,A)\n") == "(A,B);(B,A);(A,C);(C,A);");
    TextInput input("t.txt", "Desc Family ID a b\n(null) 1 2 3\n");
    CHECK_FALSE(holds_trees(input));
}

TEST_CASE("A numbered leaf after a whole length is not taken for decimals when it is read back") {
    CHECK(trees_in("(A:0[x],25,(B:3, 7),8:1);") == "(A:0,'25',(B:3,'7'),8:1);");
    CHECK(trees_in("(A:0,'25',(B:3,'7'),8:1);") == "(A:0,'25',(B:3,'7'),8:1);");
}

TEST_CASE("Comments and inner labels are kept apart from names") {
    const NamedTree named = parse_newick("[&U]((A,B)'95:o__X; f__Y'[&hpd={1,2},n=\"x,y\"]:1[&&NHX:S=z],C);");
    CHECK(named.rooted == false);
    CHECK_FALSE(named.tree.has_lengths());
    CHECK(named.annotations[3] ==
          std::map<std::string, std::string>{{"hpd", "{1,2}"}, {"n", "x,y"}, {"S", "z"}});
    CHECK(inner_name(named.labels[3]) == "o__X; f__Y");
    CHECK(inner_name("N12") == "N12");
    for (const char* support : {"100", "0.95", "75.6/0.806/97", "/100"}) CHECK(inner_name(support).empty());
}

TEST_CASE("A bad tree is refused with the place and the cause") {
    const auto [text, message] = GENERATE(table<std::string, std::string>({
        {"\n((A,B),C;", "t.txt, line 2, column 1: the parenthesis '(' is not closed"},
        {"(A,B),C);", "an opening parenthesis is missing"},
        {"A,B),C);", "expected a tree at 'A,B),C);'"},
        {"(A:1x,B);", "column 4: the branch length '1x' of 'A' is not a number"},
        {"(A:nan,B);", "'nan'"},
        {"(A:12,5,B:0,2);", "decimal comma"},
        {"(A,,B);", "a leaf has no name"},
        {"(A,(B,A));", "the genome 'A' is named twice"},
        {"('A,B);", "the quote is not closed"},
        {"(A[,B);", "the comment"},
        {"#NEXUS begin trees; translate 1 A; tree t = (1,2);", "'2' is not in the translate table"},
        {"#NEXUS begin trees; translate 1 A, 2 A; tree t = (1,2);", "named twice"},
        {"#NEXUS begin trees; translate 1 A", "the translate table"},
        {"family\ta\tb\n", "there is no tree"},
        {"", "the file is empty"},
    }));
    const std::string reading = trees_in(text);
    CAPTURE(text, reading);
    CHECK(reading.find(message) != std::string::npos);
}

TEST_CASE("Trees read back exactly, whatever their names") {
    const Names pieces{"", " ", "'", "\"", "(", ")", "[", ":", ";", ",", "_", "\t", "é", "\xC2\xA0"};
    for (int seed = 0; seed < 200; ++seed) {
        Random random(seed);
        const Tree tree = test::random_tree(random, 2 + random.below(30), 4, 1e-9, 1e3);
        Names names = test::genome_names(tree.leaf_count);
        for (std::string& name : names)
            name.insert(0, pieces[random.below(pieces.size())]).append(pieces[random.below(pieces.size())]);
        const std::string text = to_newick(tree, names);
        const Tree again = match_tree(parse_newick(text), names, "tree").tree;
        CAPTURE(seed, text);
        REQUIRE(to_newick(again, names) == text);
        for (int leaf = 0; leaf < tree.leaf_count; ++leaf) REQUIRE(again[leaf].length == tree[leaf].length);
    }
}

TEST_CASE("Names match exactly first, and loosely only where that is unambiguous") {
    CHECK(match_names(Names{"a", "A"}, Names{"A", "a"}) == std::vector{1, 0});
    CHECK(match_names(Names{"homo sapiens", "B", "7-x", "RS_GCF_1.1"},
                      Names{"b.pep.fa", "X7.x", "Homo_sapiens.faa", "GCF_1.1_protein"}) ==
          std::vector{2, 0, 1, 3});
    CHECK(match_names(Names{"ab", "s1.1"}, Names{"Ab", "aB", "s11"}) == std::vector{no_genome, no_genome});
}

TEST_CASE("Matching numbers the leaves as the genomes, and joins the branches of what it leaves out") {
    const NamedTree named = parse_newick("((((B:1):2,A:1)N:4,(C:1,Other:1):2):7);");
    const NamedTree matched = match_tree(named, Names{"a", "b", "c"}, "t", ExtraLeaves::prune);
    CHECK(to_newick(matched.tree, matched.labels) == "((b:3,a:1)N:4,c:3);");
    CHECK(matched.tree.size() == 5);
    CHECK(matched.tree[1].length == 3);
    CHECK_THROWS_AS(match_tree(named, Names{"A", "B", "C"}, "t"), InputError);
}

TEST_CASE("Completeness is read from two columns or from CheckM") {
    const std::string text =
        GENERATE(as<std::string>(), "a 1\t0.5\nb\t1\n", "genome,found\r\na 1,50\r\nb,100\r\n",
                 "a 1;0,5;\nb;1;\n", "# shares\na 1 50%\nb 100%\n",
                 "Name\tCompleteness\tContamination\tNotes\na 1\t50.0\t1.2\tNone\nb\t100\t0\tNone\n",
                 "Our bins\n\nBin Id\tMarker lineage\t# genomes\tCompleteness\tContamination\na 1\troot "
                 "(UID1)\t5656\t50\t0\nb\troot (UID1)\t5656\t100\t0\n");
    CAPTURE(text);
    CHECK(shares_in(text) == std::vector{0.5, 1.0});
}

TEST_CASE("CheckM's printed table is read, and doubtful completeness is refused") {
    TextInput input(
        "c.txt",
        "-----\n  Bin Id   Marker lineage   Completeness   Contamination   Strain heterogeneity\n-----\n  a  "
        " root (UID1)   75.00   1.00   0.00\n  b   root (UID1)   0.00   0.00   0.00\n-----\n");
    CHECK(read_completeness(input).shares == std::vector{0.75, 0.0});
    for (const char* bad : {"a 1\t50\nb\t1\n", "a 1\t0.5\nb\t-1\n", "a 1\tO.5\nb\t1\n", "a 1\t0.5\nb\n",
                            "b\t1\nb\t1\n", "a 1\t1\t2\n", ""}) {
        CAPTURE(bad);
        CHECK_THROWS_AS(shares_in(bad), InputError);
    }
    CHECK(shares_in("a 1\t50\nb\t1\n", "percent") == std::vector{0.5, 0.01});
}

TEST_CASE("Trees are read from SIMMAP and from CAFE's files") {
    const std::string text =
        GENERATE(as<std::string>(), "((A:{wet,0.1:dry,0.2},B:{0,1}):{1,2},C:{0,1:1,1:0,1});",
                 "# tree (X:1,Y:1)\nload -i x\ntree ((A:0.3,B:1):2,C:3) # dated\nlambda -t ((1,1)2,1)\n",
                 "#nexus\nBEGIN TREES;\n TREE 1 = ((A<1>*_3:0.3,B<2>_0:1)<5>_1:2,C<3>_1:3)<4>_1;\n"
                 " TREE 2 = ((A<1>_1:0.3,B<2>_1:1)<5>*_9:2,C<3>_1:3)<4>_2;\nEND;\nBEGIN "
                 "LAMBDA_MULTIPLIERS;\n 0.5;\nEND;\n");
    CAPTURE(text);
    CHECK(trees_in(text) == "((A:0.3,B:1):2,C:3);");
    TextInput input("t.txt", text);
    CHECK(holds_trees(input));
}

TEST_CASE("A name with an apostrophe matches the one that our NEXUS files have for it") {
    CHECK(match_names(Names{"O’Hara (1)", "a’b_", "a’b"}, Names{"a’b", "a'b", "O'Hara [1]"}) ==
          std::vector{2, 1, 0});
}

TEST_CASE("Completeness is read from CheckM2's models, from BUSCO, and from the shares missing") {
    const std::string text =
        GENERATE(as<std::string>(), "genome\tfraction_missing\na 1\t0.25\nb\t0\n",
                 "# fraction_missing\na 1:0.25\nb:0\n", "species,% missing\na 1,25\nb,0\n",
                 "# genome fraction_missing\na 1 0.25\nb 0\n",
                 "Name\tCompleteness_General\tCompleteness_Specific\tCompleteness_Model_Used\n"
                 "a 1\t60\t75\tNeural Network (Specific Model)\nb\t100\t90\tGradient Boost (General Model)\n",
                 "Name\tCompleteness_Specific\tContamination\na 1\t75\t0\nb\t100\t0\n",
                 "Input_file\tDataset\tComplete\tSingle\tMissing\na "
                 "1\tx_odb10\t75.0\t70.0\t20.0\nb\tx_odb10\t100.0\t99.0\t0.0\n");
    CAPTURE(text);
    CHECK(shares_in(text) == std::vector{0.75, 1.0});
}

TEST_CASE("Completeness is found among CheckM's further columns, and is not guessed") {
    TextInput input(
        "c.txt",
        "[1] INFO\n---\n  Bin Id   Marker lineage   Completeness   Contamination   GC std (x)   5+\n---\n"
        "  a   root   75.00   1.00   2.0   0\n  b   k__B (UID2)   50.00   0.00   1.0   0\n---\nDone in 2 "
        "s\n");
    CHECK(read_completeness(input).shares == std::vector{0.75, 0.5});
    TextInput by_name("ale/fraction_missing.txt", "a\t0.1\nb\t0.2\n");
    CHECK_THROWS_AS(read_completeness(by_name), InputError);
    for (const char* bad : {"genome\tmissing_markers\na 1\t0.1\nb\t0.2\n",
                            "Input_file\tDataset\tComplete\na 1\tNo genes found\t\nb\tx_odb10\t90\n"}) {
        CAPTURE(bad);
        CHECK_THROWS_AS(shares_in(bad), InputError);
    }
}
