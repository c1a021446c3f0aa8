#include "job/memory.hpp"

#include <numeric>

#include "genetide/error.hpp"
#include "sampler/problems.hpp"
#include "support/catch.hpp"

namespace genetide::test {
namespace {

/// Empty if the job fits.
std::string memory_refusal(const Table& table, const char* family_rates, int runs, double bytes) {
    Problem problem = Case("plain").problem;
    parse_family_rates(family_rates, problem.model);
    try {
        check_memory(Parameters(problem, table.genome_count(), 100), Rows(table), runs, bytes);
    } catch (const InputError& error) {
        return error.what();
    }
    return "";
}

int number_before(const std::string& text, const std::string& words) {
    const std::size_t end = text.find(words);
    REQUIRE(end != std::string::npos);
    return std::stoi(text.substr(text.rfind(' ', end - 1)));
}

std::vector<int> first_numbers(int count) {
    std::vector<int> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

TEST_CASE("a job that is too large for its memory is told what would fit, and that fits") {
    Random random(1);
    std::vector rows(2000, std::vector<int>(40));
    for (auto& row : rows) {
        for (int& count : row) count = random.below(4);
    }
    const Table table = table_of(rows);
    constexpr double bytes = 70e6;
    CHECK(memory_refusal(table, "gamma:4", 4, 10 * bytes).empty());
    const std::string refusal = memory_refusal(table, "gamma:4", 4, bytes);
    INFO(refusal);

    const int runs = number_before(refusal, "; --family-rates same");
    CHECK(memory_refusal(table, "gamma:4", runs, bytes).empty());
    CHECK(!memory_refusal(table, "gamma:4", runs + 1, bytes).empty());
    CHECK(memory_refusal(table, "same", 4, bytes).empty());
    const auto families = first_numbers(number_before(refusal, " of the families"));
    CHECK(memory_refusal(select_families(table, families), "gamma:4", 4, bytes).empty());
    const auto genomes = first_numbers(number_before(refusal, " of the genomes"));
    CHECK(memory_refusal(select_genomes(table, genomes), "gamma:4", 4, bytes).empty());
}

}  // namespace
}  // namespace genetide::test
