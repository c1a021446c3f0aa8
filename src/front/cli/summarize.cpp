
#include "front/cli/commands.hpp"
#include "job/store/output_files.hpp"
#include "results/summary/summary.hpp"
#include "results/summary/wording.hpp"

namespace genetide::cli {
namespace {

void summarize_main(CommandLine& line) {
    std::string folder;
    SummaryOptions options;
    line.add("DIR", folder, "The folder of a job, which may still be running.");
    line.add("--clade", options.clades,
             "Give the probability of this clade: genomes with commas between them, or a file with one on "
             "each line. May be repeated.")
        .value_name("A,B,...|FILE");
    line.add("--topology", options.tree_files,
             "Give the probability of each tree in the file. A partly resolved tree stands for all that "
             "contain it. May be repeated.")
        .value_name("FILE");
    line.add(
            "--max-rows", options.max_rows,
            "List this many splits and topologies at most. Default: 500000 divided by the number of genomes.")
        .at_least(1);
    line.parse();
    prepare_output(folder, {Output::summary});
    const bool reads_summary = OutputFiles(folder, {Output::summary}).includes(options.tree_files);
    if (reads_summary)
        line.console().announce({"A summary tree is an input, so the summaries are not rewritten."});
    line.console().out << summary_text(
        (reads_summary ? compute_summary : summarize)(RunFolder(folder), options));
}

}  // namespace

Command summarize_command() {
    return {"summarize", "Rewrite a job's summaries from its traces",
            "genetide summarize results --clade Human,Chimp --topology published.nwk", summarize_main};
}

}  // namespace genetide::cli
