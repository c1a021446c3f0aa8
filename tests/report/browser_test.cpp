// The report of real jobs, driven by clicks and keys: see drive_report.py.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/skip.hpp"

namespace genetide::test {

TEST_CASE("what the report shows after clicks and keys is what the tables hold", "[slow]") {
    require_tool("chromedriver");
    const std::string kind = GENERATE("fixed", "free", "presence");
    const Scratch scratch;
    const Outcome outcome = run_shell(
        fmt::format("cd '{}' && {} '{}' '{}' {}", scratch.path().string(), python_with("selenium, pandas"),
                    project_file("tests/report/drive_report.py").string(), program_path(), kind));
    INFO(kind << '\n' << outcome.out << outcome.err);
    CHECK(outcome.status == 0);
}

}  // namespace genetide::test
