#include <fmt/format.h>

#include <filesystem>

#include "cli/ancestry_options.hpp"
#include "cli/commands.hpp"
#include "cli/given_rates.hpp"
#include "cli/input_options.hpp"
#include "core/parallel.hpp"
#include "genetide/error.hpp"
#include "job/ancestors_of_run.hpp"
#include "job/output_files.hpp"
#include "setup/input_checks.hpp"

namespace genetide::cli {
namespace {

namespace fs = std::filesystem;

/// Those of both forms of the command.
struct AncestorsOptions {
    AncestryOptions ancestry;
    std::string out;
    bool force = false;
    int threads = 0;
};

void add_ancestors_options(CommandLine& line, AncestorsOptions& options) {
    line.add("--out", options.out, "The folder to write to (default: the run's)").value_name("DIR");
    line.add("--force", options.force, "Replace the results in --out");
    line.add("--seed", options.ancestry.seed,
             "Of the tables simulated for the checks (default: the run's, or 1)");
    line.add("--threads", options.threads, "Default: all that are available").range(1, 4096);
    add_ancestry_options(line, options.ancestry);
}

/// Returns the folder to write to.
fs::path claim_output(const AncestorsOptions& options, const std::vector<std::string>& inputs = {}) {
    fs::path out = options.out;
    if (fs::exists(RunFolder(out).status())) {
        throw InputError(options.out +
                         " holds a run, whose ancestors would be replaced; choose another --out");
    }
    prepare_output(out, {Output::ancestors, Output::family_rates}, inputs);
    std::error_code error;
    fs::create_directories(out, error);
    if (error) throw InputError(fmt::format("--out {}: {}", options.out, error.message()));
    for (const fs::directory_entry& entry : fs::directory_iterator(out)) {
        if (options.force || !is_ancestry_file(entry.path())) continue;
        throw InputError(entry.path().string() + " exists; --force replaces it, or choose another --out");
    }
    return out;
}

/// `line` has no options yet, so that any of the other form is refused.
AncestryResults over_a_run(CommandLine line) {
    std::string folder;
    AncestorsOptions options;
    line.add("DIR", folder, "");
    add_ancestors_options(line, options);
    try {
        line.parse();
    } catch (const InputError& error) {
        throw InputError(
            fmt::format("a run's folder brings its own table, tree, model and rates: {}", error.what()));
    }
    const bool in_place =
        options.out.empty() || (fs::exists(options.out) && fs::equivalent(options.out, folder));
    const RunFolder run(folder);
    const StoredJob job = read_stored_job(run);
    check_ancestry_options(options.ancestry, job);
    if (!line.given("--seed")) options.ancestry.seed = job.spec.seed;
    if (in_place) prepare_output(run.path(), {Output::ancestors, Output::family_rates});
    const fs::path out = in_place ? run.path() : claim_output(options);
    AncestryResults results = ancestors_of_run(run, job, compute_summary(run), options.ancestry, out);
    if (in_place && fs::exists(run.report())) {
        announce({fmt::format("`genetide report {}` brings the report up to date.", folder)});
    }
    return results;
}

AncestryResults at_given_rates(const InputOptions& input, const std::string& tree_file,
                               const GivenRates& given, const AncestorsOptions& options) {
    if (input.counts != "-" && !fs::exists(input.counts))
        throw InputError(input.counts + ": no such file or folder");
    if (tree_file.empty() || options.out.empty()) {
        throw InputError(
            "with a table, --tree, the rates and --out are required; or name the folder of a run");
    }
    const Inputs inputs = load_inputs(input, tree_file);
    const NamedTree& tree = only_tree(inputs.trees, tree_file);
    require_lengths(tree, tree_file);
    require_distance_between_genomes(tree.tree, inputs.table, inputs.observation, tree_file);
    if (given.model.dated) announce(dated_tree_warnings(tree, tree_file));
    const Model model = given_model(given, inputs.table.genomes, inputs.observation);
    const AncestrySource source{
        {given_state(given, model, tree, tree_file)}, tree.tree, TreeOrigin::given, tree};
    check_ancestry_options(options.ancestry, inputs.table);
    return reconstruct_ancestors(model, inputs.table, source, options.ancestry,
                                 claim_output(options, {input.counts, tree_file, input.completeness}));
}

void ancestors(CommandLine& line) {
    const CommandLine bare = line;
    InputOptions input;
    GivenRates given;
    AncestorsOptions options;
    std::string tree_file;
    line.add("--tree", tree_file, "With COUNTS: the tree, with lengths").value_name("FILE");
    add_ancestors_options(line, options);
    add_given_rates(line, given);
    add_input_options(line, input);
    line.parse();
    with_threads(options.threads, [&] {
        print_ancestry(fs::is_directory(input.counts) ? over_a_run(bare)
                                                      : at_given_rates(input, tree_file, given, options));
    });
}

}  // namespace

Command ancestors_command() {
    return {"ancestors",
            "Ancestral genomes, gains and losses: over a run (its folder as COUNTS), or at given rates",
            "genetide ancestors results --outgroup Aae,Tma\n"
            "genetide ancestors counts.tsv --tree tree.nwk --duplication 0.5 --transfer 0.1 --out ancestors",
            ancestors};
}

}  // namespace genetide::cli
