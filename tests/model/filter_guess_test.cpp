
#include <array>
#include <tuple>

#include "input/newick.hpp"
#include "input/table_file.hpp"
#include "model/process/family_filter.hpp"
#include "model/process/simulator.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/random_trees.hpp"

namespace genetide::test {
namespace {

Table filtered_table(int families, int min_genes, int min_genomes = 0) {
    Model model;
    model.observation = {min_genes, min_genomes, {}};
    State state;
    state.tree =
        parse_newick("(((a:.3,b:.2):.2,(c:.4,d:.1):.1):.1,((e:.3,f:.2):.2,(g:.2,h:.4):.2):.1);").tree;
    state.globals = {0.4, 1, 0.1};
    Random random(families + min_genes);
    return simulate_table(model, state, genome_names(8), families, random);
}

/// `counts` are those of the first genomes.
Table with_families(Table table, int copies, std::vector<int> counts) {
    counts.resize(table.genomes.size());
    for (int i = 0; i < copies; ++i) {
        table.families.push_back("added" + std::to_string(table.family_count()));
        table.counts.insert(table.counts.end(), counts.begin(), counts.end());
    }
    return table;
}

FamilySelection selection_from(const Table& table, const FilterGuess& guess) {
    std::vector<std::string> notes;
    return filter_families(table, {}, guess, "table", notes);
}

void check_guess(const Table& table, int min_genes, int min_genomes, int families) {
    const FilterGuess guess = guess_filter(table, {});
    const FamilySelection selection = selection_from(table, guess);
    CAPTURE(guess.notes, guess.warnings);
    CHECK(selection.observation.min_genes == min_genes);
    CHECK(selection.observation.min_genomes == min_genomes);
    CHECK(selection.families.size() == families);
    CHECK(guess.warnings.empty());
}

TEST_CASE("strays below a table's minimum are set aside") {
    const int minimum = GENERATE(2, 3, 4, 6);
    CAPTURE(minimum);
    const Table table = filtered_table(3000, minimum);
    check_guess(table, minimum, 0, 3000);
    check_guess(with_families(table, 1, {1}), minimum, 0, 3000);
    check_guess(with_families(with_families(table, 10, {1}), 15, {0, minimum - 1}), minimum, 0, 3000);
    check_guess(with_families(filtered_table(400, minimum), 1, {1}), minimum, 0, 400);
}

TEST_CASE("an unknown cell does not lower the guessed minimum") {
    const int minimum = GENERATE(2, 4);
    const int families = GENERATE(60, 3000);
    const Table table = filtered_table(families, minimum);
    check_guess(with_families(table, families / 6, {minimum - 1, missing_count}), minimum, 0, families);
}

TEST_CASE("strays in one genome do not hide a minimum of two genomes") {
    const Table table = filtered_table(3000, 2, 2);
    check_guess(table, 2, 2, 3000);
    for (const std::vector<int>& stray : {std::vector{1}, {2}, {7}, {2, missing_count}})
        check_guess(with_families(table, 3, stray), 2, 2, 3000);
}

TEST_CASE("unclear evidence of strays keeps the smallest total, with a warning") {
    for (const Table& table :
         {with_families(filtered_table(40, 2), 1, {1}), with_families(filtered_table(3000, 2), 120, {1})}) {
        const FilterGuess guess = guess_filter(table, {});
        CHECK(guess.min_genes == 1);
        REQUIRE(guess.warnings.size() == 1);
        CHECK(guess.warnings[0].find("--min-genes 2") != std::string::npos);
    }
}

TEST_CASE("a guess that would leave next to nothing of the kept genomes gives way") {
    const Table table = table_of({{1, 0}, {1, 1}, {2, 1}});
    const FamilySelection selection = selection_from(table, {4, 0, {}, {}});
    CHECK(selection.observation.min_genes == 1);
    CHECK(selection.families.size() == 3);
}

TEST_CASE("nothing is set aside from tables as the model makes them", "[slow]") {
    constexpr int tables = 600;
    Random random(1);
    int warnings = 0;
    for (int i = 0; i < tables; ++i) {
        const int genomes = static_cast<int>(log_uniform(random, 2, 30));
        const double longest = log_uniform(random, 0.005, 1);
        Tree tree = random_tree(random, genomes, 2 + i % 3, longest / 30, longest);
        // Close strains make peaks at the sizes of their clades, and short trees at the number of genomes.
        for (int leaf = 0; leaf < genomes && i % 4 == 0; ++leaf) tree[leaf].length /= 30;
        const int min_genes = std::min(std::array{1, 1, 1, 2, 4}[random.below(5)], genomes);
        const Model model({.root = i % 5 < 2 ? "poisson" : ""}, {min_genes, 0, {}});
        State state = model.typical_state(tree);
        const auto set = [&](const char* name, double value) {
            state.globals.at(model.table.find(name)) = value;
        };
        const double transfer = i % 5 == 0 ? 0 : log_uniform(random, 0.005, 5);
        set("transfer", transfer);
        set("duplication", log_uniform(random, 0.01, 0.8));
        if (i % 5 < 2) set("rootMean", log_uniform(random, 0.1, 3));
        model.complete(state);
        const int families = static_cast<int>(log_uniform(random, 10, 10'000));
        const Table table = simulate_table(model, state, genome_names(genomes), families, random);
        const FilterGuess guess = guess_filter(table, {});
        CAPTURE(i, genomes, families, longest, transfer, guess.notes);
        CHECK(selection_from(table, guess).families.size() == families);
        warnings += guess.warnings.empty() ? 0 : 1;
    }
    CHECK(warnings < tables / 20);
}

TEST_CASE("the filters of published tables are guessed", "[shared][slow]") {
    const auto table = [](const std::string& name) {
        return read_table(shared_file(name + "/counts.tsv").string()).table;
    };
    check_guess(table("data/yeasts20-wgd"), 2, 0, 6686 - 28);
    check_guess(table("inputs/traps/one-single-gene-family"), 2, 0, 2000);
    for (const auto& [name, min_genes, min_genomes] : {std::tuple("williams2017", 4, 0),
                                                       {"harris2022", 4, 0},
                                                       {"coleman2021-cog", 4, 0},
                                                       {"p75", 4, 0},
                                                       {"mammals", 2, 2},
                                                       {"dicots10-wgd", 4, 0},
                                                       {"legumes11", 2, 0}}) {
        CAPTURE(name);
        const Table whole = table(std::string("data/") + name);
        check_guess(whole, min_genes, min_genomes, whole.family_count());
        check_guess(with_families(with_families(whole, 2, {1}), 2, {min_genes - 1}), min_genes, min_genomes,
                    whole.family_count());
    }
    check_guess(table("data/cog2003-bacteria"), 1, 0, 4149);
}

}  // namespace
}  // namespace genetide::test
