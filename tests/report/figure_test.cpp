// `genetide figure`, and the files for other programs.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/result_table.hpp"
#include "support/skip.hpp"

namespace genetide::test {

TEST_CASE("a figure is drawn again with a clade, folds, names, a trait or a family", "[slow]") {
    using Catch::Contains;
    require_tool("rsvg-convert");
    const Scratch scratch;
    const auto attempt = [&](const std::string& arguments, int status = 0) {
        Outcome outcome =
            run_shell(fmt::format("cd '{}' && '{}' {}", scratch.path().string(), program_path(), arguments));
        INFO(arguments << '\n' << outcome.err);
        REQUIRE(outcome.status == status);
        return outcome;
    };
    const auto drawn = [&](const std::string& options) {
        attempt("figure job --force --out drawn.svg " + options);
        const Outcome converted = run_shell(
            fmt::format("rsvg-convert -f pdf -o {} {}", scratch / "drawn.pdf", scratch / "drawn.svg"));
        CHECK((converted.status == 0 && converted.err.empty()));
        return read_file(scratch / "drawn.svg");
    };
    scratch.write("tree.nwk", "(((A:1,B:1)ab:1,C:2)abc:1,(D:2,E:2)de:1);");
    scratch.write("traits.csv", "genome,habitat\nA,sea\nB,land\nC,sea\nD,land\nE,land\n");
    scratch.write("names.tsv", "genome\tname\nA\tAlnus <glutinosa>\n");
    scratch.write("counts.tsv", attempt("simulate --tree tree.nwk --dated --loss 0.1 --duplication 0.05 "
                                        "--transfer 0.05 --families 100 --seed 1")
                                        .out +
                                    "odd\t17\t?\t1\t1\t1\nnone\t0\t0\t0\t0\t0\n");
    attempt(
        "run counts.tsv --tree tree.nwk --dated --family-rates same --samples 10 --traits traits.csv --seed "
        "1 --out job");
    for (const std::string name : {"expansions", "ancestors", "rates", "tree", "trace_loss"})
        CHECK((drawn("--name " + name) == read_file(scratch / "job/figures/" + name + ".svg")));
    CHECK_THAT(drawn("--width 127"), Contains("width=\"480\""));
    CHECK_THAT(drawn("--clade abc --fold ab"),
               Contains(">ab [2 genomes]<") && Contains(">C<") && !Contains(">A<") && !Contains(">D<"));
    CHECK_THAT(drawn("--names names.tsv --trait habitat"), Contains("Alnus &#60;glutinosa&#62; (sea)"));
    CHECK_THAT(drawn("--family odd"), Contains(">17<") && Contains(">?<"));
    CHECK_THAT(attempt("figure job --out drawn.svg", 2).err, Contains("--force"));
    CHECK_THAT(attempt("figure job --out new.svg --family none", 2).err, Contains("set aside"));
    for (const std::string option : {"--name", "--clade", "--fold", "--trait", "--family"})
        CHECK_THAT(attempt("figure job --out new.svg " + option + " nothing", 2).err, Contains("'nothing'"));

    const ResultRow counts = read_result_table(scratch / "job/ancestor_counts.tsv").back();
    for (const ResultRow& row : read_result_table(scratch / "job/ancestors.tsv")) {
        if (row.at("family") == "odd")
            CHECK(counts.number(row.at("node")) == Approx(row.number("mean")).margin(6e-4));
    }
    CHECK_THAT(read_file(scratch / "job/itol/change_pies.txt"),
               Catch::StartsWith("DATASET_PIECHART") && Contains("\nabc\t"));
    for (const ResultRow& genome : read_result_table(scratch / "job/supplement_genomes.tsv"))
        CHECK(genome.number("core") + genome.number("shared") + genome.number("unique") ==
              genome.number("families"));
    CHECK(read_result_table(scratch / "job/supplement_changes.tsv").at(0).at("A") == "17");
}

}  // namespace genetide::test
