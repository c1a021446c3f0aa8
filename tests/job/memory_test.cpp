#include "inference/ensemble/memory.hpp"

#include <cmath>
#include <numeric>

#include "genetide/error.hpp"
#include "sampler/problems.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {
namespace {

/// Empty if the job fits.
std::string memory_refusal(const Table& table, const char* family_rates, int runs, double bytes) {
    Problem problem = Case("plain").problem;
    problem.model = Model({.family_rates = family_rates}, problem.model.observation);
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

TEST_CASE("a memory limit on a control group above the process's own is found") {
    const bool is_version_2 = GENERATE(false, true);
    const Scratch root;
    const std::string top = is_version_2 ? "sys/fs/cgroup" : "sys/fs/cgroup/memory";
    const std::string limit = is_version_2 ? "/memory.max" : "/memory.limit_in_bytes";
    std::filesystem::create_directories(root.path() / "proc/self");
    std::filesystem::create_directories(root.path() / top / "slurm/job_7/step_0");
    CHECK(std::isinf(control_group_memory(root.path())));
    root.write("proc/self/cgroup", is_version_2 ? "0::/slurm/job_7/step_0\n"
                                                : "5:cpu,cpuacct:/\n4:memory:/slurm/job_7/step_0\n0::/\n");
    root.write(top + "/slurm/job_7/step_0" + limit, is_version_2 ? "max\n" : "9223372036854771712\n");
    root.write(top + "/slurm/job_7" + limit, "2000000\n");
    root.write(top + "/slurm" + limit, "3000000\n");
    CHECK(control_group_memory(root.path()) == 2e6);
    root.write(top + limit, "1000000\n");
    CHECK(control_group_memory(root.path()) == 1e6);
}

}  // namespace
}  // namespace genetide::test
