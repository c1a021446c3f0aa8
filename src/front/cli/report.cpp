#include <fmt/format.h>

#include "front/cli/commands.hpp"
#include "job/stages/report_of_folder.hpp"

namespace genetide::cli {
namespace {

void report_main(CommandLine& line) {
    std::string path;
    line.add("DIR", path, "The folder of a fit, or of a run, which may still be going on.");
    line.parse();
    const RunFolder folder(path);
    write_report_of(folder);
    line.console().announce({fmt::format("Wrote {}, and its figures in {}.", folder.report().string(),
                                         folder.figures().string())});
}

}  // namespace

Command report_command() {
    return {"report", "Write a job's results as one web page", "genetide report results", report_main};
}

}  // namespace genetide::cli
