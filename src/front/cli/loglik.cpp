#include <fmt/format.h>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "front/cli/commands.hpp"
#include "front/cli/shared_options.hpp"
#include "job/setup/inputs.hpp"
#include "job/setup/tasks.hpp"
#include "job/store/stored_states.hpp"

namespace genetide::cli {
namespace {

void loglik(CommandLine& line) {
    InputOptions input;
    input.keeps_genes = false;
    GivenRates given;
    std::string tree_file;
    std::string from;
    std::optional<int> samples;
    bool per_family = false;
    int threads = 0;
    line.add("--tree", tree_file, "One tree or many, with lengths")
        .value_name("FILE")
        .common("One tree or many, with lengths");
    add_from_option(line, from);
    line.add("--samples", samples,
             "With --from a run: average over at most so many (default: 50 to 1000, fewer for larger jobs)")
        .range(1, 1e6);
    line.add("--per-family", per_family, "One line per family, for one tree").common("One line per family");
    line.add("--threads", threads, "Default: all that are available").range(1, 4096);
    add_given_rates(line, given);
    add_input_options(line, input);
    line.parse();
    require_tree_or_from(line);
    const Console& console = line.console();
    if (samples && from.empty()) throw InputError("--samples are those of a run, and need --from");

    const StoredJob job = from.empty() ? StoredJob() : read_run_or_fit(RunFolder(from));
    const Inputs inputs = from.empty() ? suited_to(given.model.process, load_inputs(input, tree_file), input)
                                       : load_inputs_for_job(input, job, from);
    if (per_family && from.empty()) only_tree(inputs.trees, tree_file);
    if (given.model.dated && from.empty() && inputs.trees.front().tree.has_lengths())
        console.announce(dated_tree_warnings(inputs.trees.front(), tree_file));
    LogLikelihoods result;
    with_threads(threads, [&] {
        result = from.empty() ? likelihoods_at_rates(inputs, given, inputs.trees, tree_file)
                              : likelihoods_from_job(inputs.table, RunFolder(from), job, samples, input);
    });
    console.out << (per_family ? "family" : "tree") << "\tloglik\n";
    for (int i = 0; const double value : per_family ? result.per_family : result.totals) {
        console.out << fmt::format(
            "{}\t{:.15g}\n", per_family ? text_cell(inputs.table.families[i]) : std::to_string(i + 1), value);
        ++i;
    }
}

}  // namespace

Command loglik_command() {
    return {"loglik", "Print the exact log-likelihood of trees at given rates, or under a run or a fit",
            "genetide loglik counts.tsv --tree tree.nwk --duplication 0.5 --transfer 0.1\n"
            "genetide loglik held_out.tsv --from results --per-family",
            loglik};
}

}  // namespace genetide::cli
