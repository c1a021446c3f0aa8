#include "report/report.hpp"

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "job/output_files.hpp"

namespace genetide::cli {
namespace {

void report_main(CommandLine& line) {
    std::string path;
    line.add("DIR", path, "The folder of a job, which may still be running.");
    line.parse();
    const RunFolder folder(path);
    prepare_output(folder.path(), {Output::report});
    write_report(folder);
    fmt::print(stderr, "Wrote {}, and its figures in {}.\n", folder.report().string(),
               folder.figures().string());
}

}  // namespace

Command report_command() {
    return {"report", "Write a job's results as one web page.", "genetide report results", report_main};
}

}  // namespace genetide::cli
