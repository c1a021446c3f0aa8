#include <fmt/format.h>
#include <filesystem>
#include <map>
#include <sstream>

#include "core/files.hpp"
#include "input/completeness.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

using namespace genetide;
using namespace genetide::test;

namespace {

void check_shares(const std::string& path, const std::string& expected) {
    TextInput input(path);
    const Completeness file = read_completeness(input);
    std::istringstream lines(expected.substr(expected.find('\n')));
    std::size_t i = 0;
    double share = 0;
    for (std::string genome; lines >> genome >> share; ++i) {
        CHECK(file.genomes.at(i) == genome);
        CHECK(std::abs(file.shares.at(i) - share) < 1e-12);
    }
    CHECK(i == file.genomes.size());
}

}  // namespace

TEST_CASE("Every reported file is read right, or refused for its cause", "[shared]") {
    const std::map<std::string, std::string> causes{
        {"busco_failed", "no result for the genome 'Fogirix_sopucus.fna'"},
        {"cafe_blank_names", "heading 'fisulla pladidon'"},
        {"fastoma_roothogs", "without their genomes"},
        {"mcl_dump_bare", "without their genomes"},
        {"pirate_roary_fissions", "PIRATE.gene_families.tsv"}};
    const auto [folder, least] = GENERATE(table<std::string, int>({{"reported", 32}, {"pipelines", 12}}));
    int files = 0;
    for (const auto& entry : std::filesystem::directory_iterator(shared_file("inputs/" + folder))) {
        const std::string path = entry.path().string();
        const std::string name = entry.path().filename().string();
        if (name == "README.md" || name.find(".expected.") != std::string::npos ||
            name.ends_with(".refused.txt") || name.ends_with(".table.tsv"))
            continue;
        CAPTURE(name);
        ++files;
        const std::string stem = name.substr(0, name.find('.'));
        const std::string answer = (entry.path().parent_path() / stem).string() + ".expected";
        if (std::filesystem::exists(answer + ".shares.tsv")) {
            check_shares(path, read_file(answer + ".shares.tsv"));
        } else if (stem == "summary_unnamed") {
            CHECK_THROWS_WITH(check_shares(path, "\n"), Catch::Contains("does not name its genome"));
        } else if (stem == "names_parsnp") {
            const std::string table = path.substr(0, path.rfind('.')) + ".table.tsv";
            CHECK(
                run_program(fmt::format("loglik --duplication 0.5 --transfer 0.2 {} --tree {}", table, path))
                    .status == 0);
        } else if (stem.starts_with("busco")) {
            CHECK_THROWS_WITH(check_shares(path, "\n"),
                              path + ", line 4: BUSCO has " + causes.at(stem) + ": 'Run failed; check logs'");
        } else if (const Outcome outcome = run_program("convert " + path); causes.contains(stem)) {
            CHECK(outcome.status == 2);
            CHECK(outcome.err.find(causes.at(stem)) != std::string::npos);
        } else {
            const bool is_table = std::filesystem::exists(answer + ".tsv");
            CHECK(outcome.out == read_file(answer + (is_table ? ".tsv" : ".nwk")));
        }
    }
    CHECK(files >= least);
}
