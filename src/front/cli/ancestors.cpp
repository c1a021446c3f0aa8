#include <filesystem>

#include "core/parallel.hpp"
#include "front/cli/ancestry_options.hpp"
#include "front/cli/commands.hpp"
#include "front/cli/shared_options.hpp"
#include "genetide/error.hpp"
#include "job/setup/ancestors_task.hpp"

namespace genetide::cli {
namespace {

namespace fs = std::filesystem;

void ancestors(CommandLine& line) {
    InputOptions input;
    GivenRates given;
    AncestorsOptions options;
    std::string tree_file;
    int threads = 0;
    line.add("--tree", tree_file, "With COUNTS: the tree, with lengths")
        .value_name("FILE")
        .common("With a table: the tree, with lengths");
    line.add("--out", options.out, "The folder to write to (default: that of the run or fit)")
        .value_name("DIR")
        .common("Default: the folder of the run or fit");
    line.add("--force", options.force, "Replace the results in --out");
    line.add("--seed", options.seed, "Of the tables simulated for the checks (default: the job's, or 1)");
    line.add("--threads", threads, "Default: all that are available").range(1, 4096);
    add_ancestry_options(line, options.ancestry);
    add_given_rates(line, given);
    add_input_options(line, input);
    line.parse();
    const bool has_job = fs::is_directory(input.counts);
    if (has_job) {
        refuse_what_the_folder_brings(line, {"Families", "Reading"});
    } else if (input.counts != "-" && !fs::exists(input.counts)) {
        throw InputError(input.counts + ": no such file or folder");
    } else if (tree_file.empty() || options.out.empty()) {
        throw InputError(
            "with a table, --tree, the rates and --out are required; or name the folder of a run or a fit");
    }
    with_threads(threads, [&] {
        print_ancestry(line.console(), has_job ? ancestors_from_job(RunFolder(input.counts), options)
                                               : ancestors_at_rates(load_inputs(input, tree_file), input,
                                                                    tree_file, given, options));
    });
}

}  // namespace

Command ancestors_command() {
    return {
        "ancestors",
        "Ancestral genomes, gains and losses: of a run or a fit (its folder as COUNTS), or at given rates",
        "genetide ancestors results --outgroup Aae,Tma\n"
        "genetide ancestors counts.tsv --tree tree.nwk --duplication 0.5 --transfer 0.1 --out ancestors",
        ancestors};
}

}  // namespace genetide::cli
