// Files of traits, and the tests of families and rates against them.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "genetide/error.hpp"
#include "history/reconstruction/reconstruct.hpp"
#include "input/traits.hpp"
#include "input/tree_edit.hpp"
#include "model/process/simulator.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/made_up_job.hpp"
#include "support/result_table.hpp"

namespace genetide::test {
namespace {

TEST_CASE("traits read the same however they were saved") {
    const Scratch scratch;
    const std::string text = GENERATE(
        "genome\twet\theat\nA\t1\t37.5\nB\t0\t20\nC\t1\tNA\nD\t0\t4\nE\tNA\t80\n",
        ",wet,heat\r\nE,-,80\r\nA,1,37.5\r\nB,0,20\r\nC,1,.\r\nD,0,4\r\nF,1,3\r\n",
        "\xEF\xBB\xBFTable "
        "S1;;\n\nStrain;wet;heat\na.faa;Yes;37,5\nb.faa;no;20\nc.faa;yes;\nd.faa;No;4\ne.faa;?;80\n;;\n",
        "# made in R\n\"wet\" \"heat\"\n\"A\" TRUE 37.5\n\"B\" FALSE 20\n\"C\" TRUE NA\n\"D\" FALSE 4\n\"E\" "
        "NA 80\n",
        ",genome,wet,heat\n0,A,1.0,37.5\n1,B,0.0,20\n2,C,1.0,\n3,D,0.0,4\n4,E,,80\n");
    INFO(text);
    const auto traits =
        read_traits(scratch.write("traits", text), std::vector<std::string>{"A", "B", "C", "D", "E"}).traits;
    REQUIRE(traits.size() == 2);
    CHECK(fmt::format("{} {} {} {}", traits[0].name, fmt::join(traits[0].values, ","), traits[1].name,
                      fmt::join(traits[1].values, ",")) == "wet 1,0,1,0,nan heat 37.5,20,nan,4,80");
}

TEST_CASE("a trait that cannot be tested is skipped with its reason, and a faulty file is refused") {
    using Catch::Contains;
    const Scratch scratch;
    const auto read = [&](const std::string& text) {
        return read_traits(scratch.write("traits", text), std::vector<std::string>{"A", "B", "C", "D"});
    };
    const Traits some = read("genome,same,mixed,id,good\nA,1,1,w,1\nB,1,2,x,1\nC,1,3,y,0\nD,1,four,z,0\n");
    CHECK(some.traits.size() == 1);
    CHECK_THAT(fmt::format("{}", fmt::join(some.notes, " ")),
               Contains("the same value") && Contains("'four'") && Contains("too many"));
    CHECK_THROWS_WITH(read("genome,same\nA,1\nB,1\nC,1\nD,1\n"), Contains("no trait can be tested"));
    CHECK_THROWS_WITH(read("genome,x\nA,1\nB,1\nA,0\nD,0\n"),
                      Contains("line 4") && Contains("also on line 2"));
    CHECK_THROWS_WITH(read("trait,A,B,C,D\nx,1,1,0,0\n"), Contains("a row must be a genome"));
    CHECK_THROWS_WITH(read("A,1\nB,1\nC,0\nD,0\n"), Contains("header"));
}

TEST_CASE("planted families and rates go with a trait, and nothing with traits that evolved by themselves",
          "[slow]") {
    constexpr int genomes = 40;
    constexpr int null_traits = 30;
    Random random(5);
    const Tree tree = coalescent_tree(genomes, random);
    const Model model({.branch_rates = "free", .root = "negative-binomial", .dated = true}, {1, 0, {}});
    State state = model.typical_state(tree);
    set_rates(state.globals, 0, {0.1, 0.2, 0.05});
    for (int node = 0; node < tree.size(); ++node)
        set_rates(state.branch(node), 0,
                  {1, std::exp(0.3 * random.normal()) * (node < genomes && node % 3 == 0 ? 4 : 1), 1});
    Table table = simulate_table(model, state, numbered_genomes(genomes), 1500, random);
    for (int family = 0; family < 10; ++family) {
        for (int genome = 0; genome < genomes; genome += 3) table.counts[family * genomes + genome] += 3;
    }
    const auto order = tree.postorder();
    const auto sizes = clade_sizes(tree);
    const int clade = std::ranges::min(order, {}, [&](int node) { return std::abs(sizes[node] - 12); });
    std::vector<std::string> rows = table.genomes;
    std::string header = "genome,planted,once,three";
    for (int genome = 0; genome < genomes; ++genome)
        rows[genome] +=
            fmt::format(",{},{},kind{}", genome % 3 == 0, is_within(tree, genome, clade), genome % 3);
    for (int trait = 0; trait < null_traits; ++trait) {
        std::vector<double> values(tree.size());
        for (auto node = order.rbegin() + 1; node != order.rend(); ++node)
            values[*node] = values[tree[*node].parent] + random.normal() * std::sqrt(tree[*node].length);
        header += fmt::format(",null{}", trait);
        for (int genome = 0; genome < genomes; ++genome) rows[genome] += fmt::format(",{}", values[genome]);
    }
    const Scratch scratch;
    AncestryOptions options;
    options.traits = scratch.write("traits.csv", fmt::format("{}\n{}\n", header, fmt::join(rows, "\n")));
    const auto traits =
        reconstruct_ancestors(model, table, {{state}, tree, TreeOrigin::given, {}}, options, scratch.path())
            .traits;

    for (const TraitResult& trait : {traits[0], traits[2]}) {
        CHECK(trait.associated == Approx(10).margin(2));
        CHECK(std::ranges::count_if(trait.families, [](const Association& each) {
                  return each.family < 10 && each.effect > 2 && each.supporting > 6;
              }) >= 9);
    }
    CHECK(traits[2].families[0].state == "kind0");
    const TraitRate& loss = traits[0].rates.at(1);
    CHECK((loss.rate == "loss" && loss.p_value < 0.01 && loss.factor.low > 2));
    CHECK((traits[1].arose_once == std::vector<std::string>{"true"} && traits[1].associated == 0));
    const auto nulls = std::span(traits).subspan(3);
    CHECK(std::ranges::count_if(nulls, [](const TraitResult& trait) { return trait.associated > 0; }) <= 4);
    CHECK(std::ranges::count_if(
              nulls, [](const TraitResult& trait) { return trait.rates.at(1).p_value < 0.05; }) <= 4);
    CHECK(read_result_table(scratch / "associations.tsv").front().number("q_value") < 0.05);
}

TEST_CASE("a clade with three times the loss is found among branches that vary, by its label or its trait",
          "[slow]") {
    const Scratch scratch;
    const auto succeed = [&](const std::string& arguments) {
        const Outcome outcome =
            run_shell(fmt::format("cd '{}' && '{}' {}", scratch.path().string(), program_path(), arguments));
        INFO(outcome.err);
        REQUIRE(outcome.status == 0);
        return outcome.out;
    };
    const std::string shape =
        "((((A@,B@)@,(C@,D@)@)fast@,((E#,F#)#,(G#,H#)#)#)#,(((I#,J#)#,(K#,L#)#)#,((M#,N#)#,(O#,P#)#)#)#);";
    Random random(1);
    std::string varied;
    std::string plain;
    for (const char c : shape) {
        const bool is_branch = c == '@' || c == '#';
        varied += is_branch
                      ? fmt::format("[&loss={}]:1", std::exp(0.4 * random.normal()) * (c == '@' ? 3 : 1))
                      : std::string(1, c);
        plain += is_branch ? ":1" : std::string(1, c);
    }
    scratch.write("varied.nwk", varied);
    scratch.write("tree.nwk", plain);
    scratch.write("traits.csv", "genome,small\nA,1\nB,1\nC,NA\nD,1\nE,0\nI,0\n");
    scratch.write("counts.tsv", succeed("simulate --tree varied.nwk --dated --branch-rates free --loss 0.05 "
                                        "--duplication 0.02 --transfer 0.02 "
                                        "--root-mean 1 --root-shape 5 --families 600 --seed 1"));
    for (const std::string name : {"fast", "small"}) {
        succeed(
            "run counts.tsv --tree tree.nwk --dated --family-rates same --samples 100 --seed 1 "
            "--no-ancestors --force --out job "
            "--traits traits.csv --clade-rates " +
            name);
        const auto parameters = nlohmann::json::parse(read_file(scratch / "job/summary.json"))["parameters"];
        const std::array<double, 2> interval = parameters[name + ".loss"]["robust95"];
        CHECK((interval[0] > 1.3 && interval[0] < 3 && interval[1] > 3));
        CHECK(parameters["lossSpread"]["mean"].get<double>() == Approx(0.4).margin(0.2));
    }
}

}  // namespace
}  // namespace genetide::test
