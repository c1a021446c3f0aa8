// Files of functions, ontologies, and the test of enrichment.
#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <set>

#include "core/files.hpp"
#include "core/text.hpp"
#include "history/ancestry/tidy_table.hpp"
#include "history/checks/significance.hpp"
#include "input/table_file.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide {
namespace {

using Cells = std::vector<std::vector<std::string>>;

Table table_with_genes(const std::string& file) {
    TableOptions options;
    options.keeps_genes = true;
    return read_table(file, options).table;
}

struct TermFiles {
    test::Scratch scratch;
    std::string table = "Orthogroup\tA\tB\nOG1\ta1, a2\tb1\nOG2\ta3\tb2, b3\n";
    std::string ontology;

    /// A text may start with "GENOME=".
    [[nodiscard]] Terms read(const std::vector<std::string>& texts) const {
        TermSources sources{{}, ontology.empty() ? "" : scratch.write("go.obo", ontology)};
        for (const std::string& text : texts) {
            const std::size_t start = text.size() > 1 && text[1] == '=' ? 2 : 0;
            sources.files.push_back(
                text.substr(0, start) +
                scratch.write(fmt::format("terms{}", sources.files.size()), text.substr(start)));
        }
        return read_terms(sources, table_with_genes(scratch.write("genes.tsv", table)));
    }

    /// Each term with the numbers of its families.
    template <class... Texts>
    std::string operator()(const Texts&... texts) const {
        std::string found;
        for (const Term& term : read({texts...}).terms)
            found += fmt::format("{}={};", term.name, fmt::join(term.families, ""));
        return found;
    }
};

constexpr const char* small_ontology =
    "format-version: 1.2\n\n[Term]\nid: GO:1\nname: root\n\n[Term]\nid: GO:2\nname: =defence\nis_a: GO:1 ! "
    "root\n\n"
    "[Term]\nid: GO:3\nalt_id: GO:30\nname: of fungi\nis_a: GO:2\nrelationship: regulates GO:5\n\n"
    "[Term]\nid: GO:4\nname: of viruses\nrelationship: part_of GO:2 ! defence\n\n[Term]\nid: GO:5\nname: "
    "other\n\n"
    "[Term]\nid: GO:6\nname: obsolete\nis_obsolete: true\n\n[Typedef]\nid: part_of\nis_a: overlaps\n";

Cells cells_below_header(const std::string& path) {
    std::ifstream in(path);
    Cells rows;
    for (std::vector<std::string> cells; read_cells(in, cells);) rows.push_back(cells);
    REQUIRE(!rows.empty());
    return {rows.begin() + 1, rows.end()};
}

/// The first two cells of each row, less COG's categories and any terms that start with `further`.
std::set<std::string> pairs_in_file(const std::string& path, const std::string& further = "\t") {
    std::set<std::string> pairs;
    for (const auto& row : cells_below_header(path)) {
        if (row[1].size() > 1 && !row[1].starts_with(further)) pairs.insert(row[0] + " " + row[1]);
    }
    return pairs;
}

test::Outcome ancestors_with(const std::string& table, const std::string& tree, const std::string& out,
                             const std::string& options) {
    return test::run_program(fmt::format(
        "ancestors {} --tree {} --duplication 0.002 --loss 0.003 --transfer 0.001 --out {} --force {}", table,
        tree, out, options));
}

/// The rows of enrichment.tsv at q = 0.05, by term, for a table of `folder` with its species.nwk.
std::map<std::string, std::vector<std::string>> enriched_in(const std::filesystem::path& folder,
                                                            const std::string& options) {
    const test::Scratch scratch;
    const auto outcome = ancestors_with(folder / "Orthogroups.tsv", folder / "species.nwk", scratch / "out",
                                        "--dated --root poisson --root-mean 2 " + options);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    const Cells rows = cells_below_header(scratch / "out/enrichment.tsv");
    REQUIRE(!rows.empty());
    std::map<std::string, std::vector<std::string>> enriched;
    for (const auto& row : rows) {
        if (std::stod(row[4]) <= 0.05) enriched.emplace(row[2], row);
    }
    return enriched;
}

TEST_CASE("terms are known by their form, wherever they and the names stand") {
    const TermFiles terms;
    const std::string match =
        "\t" + std::string(32, 'f') + "\t99\tSMART\tSM1\tx\t1\t9\t1E-9\tT\t01-01-2024\t-\t-\t";
    for (const std::string& text : std::vector<std::string>{
             "family\tterm\nOG1\tGO:1\nOG1\tGO:2\nOG2\tGO:2\n",
             "OG1\tGO:1,GO:2\r\nOG2\tGO:2\r\nOG9\tGO:3\r\n", "family,terms\nOG1,\"GO:1, GO:2\"\nOG2,GO:2\n",
             "OG1,GO:1,GO:2\nOG2,GO:2\n", "OG1\tGO:1\tGO:2\nOG2\tGO:2\n", "OG1 GO:1,GO:2\nOG2 GO:2\n",
             "OG1;GO:1;GO:2\nOG2;GO:2\n", "Table S1\t\n\ngo\tgene\nGO:1\ta1\nGO:2\ta1\nGO:2\tb3\n",
             "OG1\tGO:1\tone\nOG1\tGO:2\ttwo words\nOG2\tGO:2\ttwo words\n",
             "Entry\tGene Ontology\na1\tone [GO:1]; two, or more [GO:2]\na3\ttwo [GO:2]\n",
             "a1 a kinase\tP:GO:1; F:GO:2\nB|b2\tF:GO:2\n",
             "DB\ta1\tx\tenables\tGO:1\nDB\ta1\tx\t\tGO:2\nDB\ta3\tx\tNOT|enables\tGO:1\nDB\ta3\tx\t\tGO:2\n",
             ("## emapper\n#query\tevalue\tDescription\tGOs\na1\t0\tx\tGO:1,GO:2\n"
              "a2\t0\tx\tGO:1,GO:2,GO:3\nb1\t0\tx\t-\nb3\t0\tlike GO:9\tGO:2\n"),
             fmt::format("a1{0}GO:1(InterPro,PANTHER)|GO:2(PANTHER)\nb2{0}GO:2\nb2{0}-\n", match)}) {
        INFO(text);
        CHECK(terms(text) == "GO:1=0;GO:2=01;");
    }
    CHECK(
        terms("#\tgene name\tKO\tthrshld\tscore\tE-value\t\"KO definition\"\n*\ta1\tK00001\t9\t10\t1e-9\t\"x "
              "[EC:1.1.1.1]\"\n\ta1\tK00002\t9\t1\t0.1\t\"y\"\n\ta3\tK00002\t\t1\t0.1\t\"y\"\n") ==
        "K00001=0;");
    CHECK(terms("#query\tKEGG_Pathway\tPFAMs\na1\tko00010,map00010\tNB-ARC_150_390,CBM_17_28,Glyco_trans_1_4_"
                "9_99\n") == "CBM_17_28=0;Glyco_trans_1_4=0;NB-ARC=0;ko00010=0;");
}

TEST_CASE("terms of no known form are read from plain lists, and other files are refused") {
    TermFiles terms;
    CHECK(terms("OG1\tTranscription, replication\n") == "Transcription, replication=0;");
    CHECK(terms("OG1\tT1\tT2\nOG2\tT2\tthe second\n") == "T1=0;T2=01;");
    CHECK(terms("OG1\tGO:1,mine\nOG2\tmine\n") == "GO:1=0;mine=01;");
    CHECK(terms("OG1\tGO:1\tone\nOG2\tT2\n") == "GO:1=0;T2=1;");
    CHECK(terms("family\tterm\nOG1\tT1\tT2\t\n") == "T1=0;T2=0;");
    CHECK(terms("gene\tsource\tplant\na1\tT1\tPO:0000002\n") == "PO:0000002=0;");
    CHECK(terms("gene\tscore\tterm\na1\t0.5\tkinase\n") == "kinase=0;");
    CHECK_THROWS_WITH(terms("gene\tterm\nx1\tGO:1\n"), Catch::Contains("no gene of the table, but 'x1'"));
    CHECK_THROWS_WITH(terms("a1\tsp|P1|X\t98.5\t300\n"), Catch::Contains("line 1: '98.5' is not understood"));
    CHECK_THROWS_WITH(terms("family\tA\tB\nOG1\t2\t1\n"), Catch::Contains("line 2: '2' is not understood"));
    CHECK_THROWS_WITH(terms(terms.table), Catch::Contains("is not understood"));
    CHECK_THROWS_WITH(terms("a1\t-\n"), Catch::Contains("gives no terms"));
    CHECK_THROWS_WITH(terms(""), Catch::Contains("names no family"));
    CHECK_THROWS_WITH(terms("locus_tag\tftype\tlength_bp\tproduct\na1\tCDS\t621\tkinase\n"),
                      Catch::Contains("is not understood"));
}

TEST_CASE("a gene's name is matched within its genome") {
    TermFiles terms;
    terms.table = "Orthogroup\tA\tB\nOG1\tg1, g3\tg2, g3\nOG2\tg2, w\tg1, x_1_ kinase\nOG3\ty_len\tw___17\n";
    CHECK_THROWS_WITH(terms("g3\tGO:1\ng1\tGO:1\n"),
                      Catch::Contains("line 2: 'g1' stands in several genomes"));
    CHECK_THROWS_WITH(terms("w\tGO:1\n"), Catch::Contains("--terms GENOME="));
    CHECK_THROWS_WITH(terms("C=g1\tGO:1\n"), Catch::Contains("no genome 'C'"));
    CHECK(terms("A=g1\tGO:1\n", "B=g1\tK00001\nw\tK00002\n") == "GO:1=0;K00001=1;K00002=2;");
    CHECK(terms("g3\tGO:1\nx(1)\tGO:2\ny\tGO:3\n") == "GO:1=0;GO:2=1;GO:3=2;");
    CHECK_THAT(terms.read({"A=g1\tGO:1,GO:2\ng2\tGO:3,GO:4\ng9\tGO:5\n"}).note,
               Catch::Contains("2 genes matched, with the terms 'GO:1', 'GO:2', 'GO:3' and 1 more") &&
                   Catch::Contains("'g9'"));
}

TEST_CASE("genes vote on a family's description, and on the kinds of terms that their files have") {
    const TermFiles terms;
    CHECK(terms("a1\tGO:1\n", "a2\tGO:2\nb1\tGO:2\n") == "GO:2=0;");
    CHECK(terms("a1\tGO:1\n", "a2\tK00002\nb1\tK00002\n") == "GO:1=0;K00002=0;");
    const Terms read =
        terms.read({"gene\tCOG\tproduct\na1\tCOG0001\tporin\na2\tCOG0001\tkinase\nb1\t\tporin\n"
                    "a3\t\thypothetical protein\nb2\t\thypothetical protein\nb3\t\tlyase\n"});
    CHECK(read.descriptions == std::vector<std::string>{"porin", "lyase"});
    CHECK(read.terms.at(0).description.empty());
}

TEST_CASE("COG categories are single letters") {
    const TermFiles terms;
    CHECK(terms("#query\tCOG_category\tGOs\na1\tEG\t-\na3\tE\t-\n") == "E=01;G=0;");
    CHECK(terms("a1\tcds\tSO:0001217, COG:COG0001, COG:EG\n") == "COG:COG0001=0;COG:E=0;COG:G=0;");
    const Table table{
        {"a"}, {"1", "2", "3"}, {1, 1, 1}, {{"Category", {"GEPR", "E", "NA"}}, {"Place", {"OM", "C", "C"}}}};
    const auto categories = categories_of(table);
    CHECK(categories[0].values == std::vector<std::string>{"E", "G", "NA", "P", "R"});
    CHECK(categories[0].sizes[0] == 2);
    CHECK(categories[1].values == std::vector<std::string>{"C", "OM"});
}

TEST_CASE("an ontology gives terms their ancestors and names") {
    TermFiles terms;
    const std::string text = "a1\tGO:30\na2\tGO:4\nb1\tGO:6\na3\tGO:6,GO:3,K00001\n";
    CHECK_THAT(terms.read({text}).note, Catch::Contains("seem to lack their ancestors"));
    CHECK_THAT(terms.read({"a1\tGO:1,GO:0008150\n"}).note, !Catch::Contains("ancestors"));
    terms.ontology = small_ontology;
    CHECK(terms(text) == "GO:1=01;GO:2=01;GO:3=1;K00001=1;");
    const Terms read = terms.read({text});
    CHECK(read.terms[2].description == "of fungi");
    CHECK_THAT(read.note,
               Catch::Contains("has 4 of the 5 terms; dropped 1") && !Catch::Contains("ancestors"));
    CHECK_THROWS_WITH(terms("a1\tK00001\n"), Catch::Contains("has none of these terms"));
    CHECK_THROWS_WITH(terms.read({}), Catch::Contains("--ontology needs --terms"));
    terms.ontology = "[Term]\nid: GO:1\nis_a: GO:2\n[Term]\nid: GO:2\nis_a: GO:1\n";
    CHECK(terms("a1\tGO:1\n") == "GO:1=0;GO:2=0;");
    terms.ontology = "<owl/>\n";
    CHECK_THROWS_WITH(terms(text), Catch::Contains("has no [Term]"));
}

TEST_CASE("a term is compared among the annotated families of like size") {
    Table table{{"a"}, std::vector<std::string>(1000), {}, {}};
    std::vector<Term> terms{
        {"GO:1"}, {"GO:2", "", {}, {"GO:1"}}, {"GO:3", "", {}, {"GO:2"}}, {"GO:4"}, {"other"}};
    std::vector<SignificantChange> changes(20);
    for (int family = 0; family < 1000; ++family) {
        // Of 200 large families, half have GO terms and a quarter have none at all.
        table.counts.push_back(family < 200 ? 50 : 5);
        if (family < 100 || family >= 200) terms[0].families.push_back(family);
        if (family < 8 || family == 999) terms[1].families.push_back(family);
        if (family < 8) terms[2].families.push_back(family);
        if (family < 100 && family % 2 == 0) terms[3].families.push_back(family);
        if (family >= 100 && family < 150) terms[4].families.push_back(family);
        if (family < 20) std::tie(changes[family].family, changes[family].after) = std::pair(family, 8);
    }
    const auto tests = test_enrichment(table, terms, changes, 0.05);
    REQUIRE(tests.size() == 4);
    double all_eight = 1;
    for (int i = 0; i < 8; ++i) all_eight *= (20.0 - i) / (100 - i);
    std::map<std::string, Enrichment> of;
    for (const Enrichment& each : tests) of[each.term] = each;
    CHECK(of["GO:3"].p_value == Approx(all_eight));
    CHECK(of["GO:3"].q_value == Approx(2.5 * all_eight));
    CHECK(of["GO:2"].repeats == "GO:3");
    CHECK((of["GO:3"].repeats + of["GO:1"].repeats).empty());
    CHECK(of["GO:1"].p_value == Approx(1));
    CHECK(of["GO:4"].expected == Approx(10));
    CHECK(of["GO:4"].p_value > 0.5);
}

TEST_CASE("a folder remembers its terms, their parents and the descriptions as they were", "[slow]") {
    const test::Scratch scratch;
    const std::string job = scratch / "job";
    const std::string example = test::project_file("analysis/example/expansions");
    const std::string terms = scratch.write(
        "a=b.tsv",
        "#query\tDescription\tGOs\tPFAMs\nh10\t=1+1\tGO:30\tNB-ARC_1_99\nh19\t\"Zinc\" finger\t-\t-\n");
    REQUIRE(test::run_program(
                fmt::format("fit {0}/Orthogroups.tsv --tree {0}/species.nwk --dated --family-rates same "
                            "--out {1}",
                            example, job))
                .status == 0);
    const auto files_after = [&](const std::string& options) {
        const auto outcome = test::run_program("ancestors " + job + options);
        INFO(outcome.err);
        REQUIRE(outcome.status == 0);
        return read_file(job + "/family_terms.tsv") + read_file(job + "/families.tsv");
    };
    files_after(" --terms holly=" + terms);
    const std::string first = files_after(" --ontology " + scratch.write("go.obo", small_ontology));
    CHECK_THAT(first, Catch::Contains("\tGO:2\t'=defence\tGO:1\n") && Catch::Contains("\t'=1+1\n") &&
                          Catch::Contains("Zinc\"\" finger"));
    CHECK(files_after("") == first);
}

TEST_CASE("the reference files of functions give their terms", "[shared][slow]") {
    const test::Scratch scratch;
    const std::string folder = test::shared_file("inputs/annotations").string() + "/";
    const auto run = [&](const std::string& name, const std::string& terms) {
        return ancestors_with(folder + name + ".table.tsv", folder + "tree.nwk", scratch / "out",
                              "--terms " + terms);
    };
    const std::string found = scratch / "out/family_terms.tsv";
    for (const std::string file :
         {"prokka.tsv", "bakta.tsv", "kofamscan.txt", "biomart.txt", "emapper_headless.annotations",
          "kinfin.txt", "interproscan_blanks.txt", "bare_numbers.txt", "term_first.txt",
          "two_files.ashby.annotations", "colons.txt", "whole_headers.annotations", "roary_suffix.txt",
          "panaroo_pseudo.annotations"}) {
        const std::string name = file.substr(0, file.find('.'));
        const std::string second =
            name == "two_files" ? " --terms " + folder + "two_files.brook.annotations" : "";
        const auto outcome = run(name, fmt::format("{}{}{}", folder, file, second));
        INFO(file << outcome.err);
        REQUIRE(outcome.status == 0);
        CHECK_THAT(outcome.err, Catch::Contains("matched, with the terms"));
        CHECK(pairs_in_file(found, name == "interproscan_blanks" ? "PF" : "\t") ==
              pairs_in_file(folder + name + ".expected.terms.tsv"));
    }
    CHECK(run("same_gene_names", folder + "same_gene_names.txt").status == 2);
    REQUIRE(run("same_gene_names", "brook=" + folder + "same_gene_names.txt").status == 0);
    CHECK(pairs_in_file(found) == pairs_in_file(folder + "same_gene_names.terms_if_genome_is_brook.tsv"));
}

TEST_CASE("coin flips for one genome's genes are not enriched", "[shared][slow]") {
    const auto folder = test::shared_file("inputs/traps/unannotated-background");
    CHECK(enriched_in(folder, "--terms " + (folder / "holly.terms").string()).empty());
}

TEST_CASE("a term that is split over its descendants is found again", "[shared][slow]") {
    const auto enriched = enriched_in(test::project_file("analysis/example/expansions"),
                                      fmt::format("--terms {0}/iprscan.tsv --ontology {0}/small.obo",
                                                  test::shared_file("inputs/traps/go-parents").string()));
    REQUIRE(enriched.contains("GO:0006952"));
    CHECK(enriched.at("GO:0006952")[9] == "defense response");
}

TEST_CASE("a domain is enriched whatever its place in the proteins", "[shared][slow]") {
    const std::string file = test::shared_file("inputs/traps/pfam-coordinates/v3.emapper.annotations");
    CHECK(
        enriched_in(test::project_file("analysis/example/expansions"), "--terms " + file).contains("NB-ARC"));
}

}  // namespace
}  // namespace genetide
