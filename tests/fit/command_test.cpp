#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide {
namespace {

double number_after(const std::string& text, const std::string& mark) {
    return std::stod(text.substr(text.find(mark) + mark.size()));
}

/// The words of fit.json's given_rates, with their quotes.
std::string given_rates(const std::string& json) {
    const auto begin = json.find('[', json.find("\"given_rates\"")) + 1;
    std::string words = json.substr(begin, json.find(']', begin) - begin);
    for (auto end = words.find('\n'); end != std::string::npos; end = words.find('\n')) {
        words[end] = ' ';
        if (end > 0 && words[end - 1] == ',') words[end - 1] = ' ';
    }
    return words;
}

struct FitFolder : test::Scratch {
    std::string tree =
        write("tree.nwk", "(((A:0.2,B:0.3)'the pair':0.3,C:0.4):0.1,(D:0.3,E:0.5)rest:0.3)top;\n");
    std::string counts = write(
        "counts.tsv",
        test::run_program("simulate --duplication 0.4 --transfer 0.3 --families 300 --seed 1 --tree " + tree)
            .out);
    std::string out = *this / "out";

    [[nodiscard]] test::Outcome fit(const std::string& options) const {
        return test::run_program("fit " + counts + " --seed 1 --threads 1 --out " + out + " " + options);
    }
};

}  // namespace

TEST_CASE("loglik reproduces a fit from its files") {
    const FitFolder folder;
    const std::string tree = " --tree " + folder.tree;
    const std::string alike = " --family-rates same --branch-rates same";
    const std::vector<std::string> cases{
        "",
        alike + tree,
        "--family-rates same --branch-rates free",
        "--family-rates groups:2 --branch-rates free --dated" + tree,
        "--family-rates groups:3 --branch-rates free --root poisson --cluster" + tree,
        "--model hahn --dated" + alike + tree,
        "--model no-transfer" + alike,
        "--model no-duplication --clade-rates pair=A,B" + alike + tree};
    for (const std::string& options : cases) {
        INFO(options);
        const auto outcome = folder.fit("--force " + options);
        INFO(outcome.err);
        REQUIRE(outcome.status == 0);
        const std::string json = read_file(folder.out + "/fit.json");
        const auto again = test::run_program("loglik " + folder.counts + " --tree " + folder.out +
                                             "/fit.nwk " + given_rates(json));
        INFO(again.err);
        REQUIRE(again.status == 0);
        CHECK(number_after(again.out, "\n1\t") == Approx(number_after(json, "\"loglik\":")).epsilon(1e-10));
        const auto stored = test::run_program("loglik " + folder.counts + " --from " + folder.out);
        INFO(stored.err);
        REQUIRE(stored.status == 0);
        CHECK(number_after(stored.out, "\n1\t") == Approx(number_after(json, "\"loglik\":")).epsilon(1e-10));
        if (options.ends_with(tree))
            CHECK(read_file(folder.out + "/fit.nwk").find(")'the pair'") != std::string::npos);
    }
}

TEST_CASE("fit compares candidates, and replaces nothing unless told") {
    const FitFolder folder;
    const std::string options =
        "--family-rates same --branch-rates same --tree " +
        folder.write("three.nwk", "(((A,D),C),(B,E));\n(((A,B)x,C),(D,E));\n((A,B),C,(D,E));\n");
    REQUIRE(folder.fit(options).status == 0);
    const std::string table = read_file(folder.out + "/candidates.tsv");
    const double wrong = number_after(table, "\n1\t");
    CHECK(number_after(table, "\n2\t") > wrong + 10);
    CHECK(number_after(table, "\n2\t") == Approx(number_after(table, "\n3\t")).margin(0.01));
    CHECK(number_after(read_file(folder.out + "/fit.json"), "\"loglik\":") > wrong + 10);

    CHECK(folder.fit("").status == 2);
    CHECK(folder.fit("--force --cluster --family-rates same").status == 2);
    CHECK(read_file(folder.out + "/candidates.tsv") == table);
    REQUIRE(folder.fit("--force --max-time 0.001").status == 0);
    CHECK(read_file(folder.out + "/fit.json").find("\"converged\": false") != std::string::npos);
    CHECK_FALSE(std::filesystem::exists(folder.out + "/candidates.tsv"));
}

TEST_CASE("fit reaches the known maxima of williams2017", "[shared][slow]") {
    const std::string data = test::shared_file("data/williams2017").string();
    const test::Scratch scratch;
    const auto fitted = [&](const std::string& rates) {
        test::run_program("fit " + data + "/counts.tsv --tree " + data +
                          "/tree.nwk --seed 1 --family-rates same --branch-rates " + rates + " --out " +
                          scratch / rates);
        return number_after(read_file(scratch / (rates + "/fit.json")), "\"loglik\":");
    };
    CHECK(fitted("same") == Approx(-124101.3).margin(0.05));
    // Count's fit, in which no branch has more duplication than loss, is a point of this model.
    CHECK(fitted("free") > -117694.84);
}

TEST_CASE("fit finds the highest peak beside huge families, and names a boundary", "[shared][slow]") {
    const test::Scratch scratch;
    const auto fitted = [&](const std::string& table, const std::string& options) {
        const std::string data = test::shared_file(table).string();
        test::run_program("fit " + data + "/counts.tsv --tree " + data + "/tree.nwk --dated --force --out " +
                          scratch / "out " + options);
        return read_file(scratch / "out/fit.json");
    };
    const std::string trap = "inputs/traps/one-huge-family";
    for (const std::string seed : {"--seed 1", "--seed 2", "--seed 3"}) {
        INFO(seed);
        CHECK(number_after(fitted(trap, seed + " --family-rates gamma:4"), "\"loglik\":") ==
              Approx(-2006.49).margin(0.05));
        CHECK(number_after(fitted(trap, seed + " --family-rates same"), "\"loglik\":") ==
              Approx(-2520.14).margin(0.05));
    }
    // A lower peak, at -402096.35, has the gamma shape 0.59.
    CHECK(number_after(fitted("data/legumes11", "--seed 1 --family-rates gamma:4"), "\"loglik\":") > -401421);
    CHECK(fitted("data/mammals", "--seed 1 --model hahn --family-rates gamma:4")
              .find("on a boundary, at 'rootMean") != std::string::npos);
}

}  // namespace genetide
