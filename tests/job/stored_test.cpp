// stored/formatN.tar.gz holds a simulated table and two jobs on it, as the release with checkpoint format N
// left them: `sampling` after 25 samples, and `warm_up` in its first climb.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {

TEST_CASE("jobs that a release has stored are summarised, reported and resumed", "[slow]") {
    const Scratch scratch;
    const auto in_scratch = [&](const std::string& command) {
        const Outcome outcome = run_shell(fmt::format("cd '{}' && {}", scratch.path().string(), command));
        INFO(command << '\n' << outcome.err);
        REQUIRE(outcome.status == 0);
    };
    const auto genetide = [&](const std::string& arguments) {
        in_scratch(fmt::format("'{}' {}", program_path(), arguments));
    };
    const auto summary = [&](const std::string& job) {
        return nlohmann::json::parse(read_file(scratch / job + "/summary.json"));
    };
    in_scratch(fmt::format("tar -xzf '{}'", project_file("tests/job/stored/format1.tar.gz").string()));
    const double mean = summary("sampling")["parameters"]["treeLength"]["mean"];
    const std::string log = read_file(scratch / "sampling/run1.log");

    genetide("report sampling");
    CHECK(read_file(scratch / "sampling/report.html").find("Genomes per family") != std::string::npos);
    genetide("summarize sampling");
    CHECK(summary("sampling")["parameters"]["treeLength"]["mean"].get<double>() == Approx(mean));
    genetide("run counts.tsv --out sampling --resume --samples 45");
    CHECK(read_file(scratch / "sampling/run1.log").starts_with(log));
    CHECK(summary("sampling")["samples"][1] == 45);
    genetide("run counts.tsv --out warm_up --resume --branch-rates free --samples 5 --no-ancestors");
    CHECK(summary("warm_up")["samples"][1] == 5);
}

}  // namespace genetide::test
