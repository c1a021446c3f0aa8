
#include "front/cli/commands.hpp"
#include "front/cli/shared_options.hpp"
#include "input/limits.hpp"
#include "job/setup/tasks.hpp"

namespace genetide::cli {
namespace {

void simulate(CommandLine& line) {
    SimulateOptions options;
    int threads = 0;
    line.add("--tree", options.tree, "With branch lengths").value_name("FILE").common("With branch lengths");
    add_from_option(line, options.from);
    line.add("--sample", options.sample,
             "With --from a run: its sample to use, from 1 (default: one that the seed picks)")
        .at_least(1);
    line.add("--families", options.families, "How many to keep")
        .required()
        .range(1, limits::families)
        .common("How many to keep");
    line.add("--seed", options.seed, "Default: a new one, announced").common("Default: a new one, announced");
    line.add("--histories", options.histories,
             "Also write the true genes at every node, of all families drawn")
        .value_name("FILE");
    line.add("--force", options.force, "Replace the file of --histories");
    line.add("--threads", threads, "Accepted as in other commands; one is used").range(1, 4096);
    add_given_rates(line, options.given);
    line.group("Families and genomes");
    line.add("--min-genes", options.input.min_genes, "Keep only families with so many genes (default 1)")
        .at_least(0);
    line.add("--min-genomes", options.input.min_genomes, "Keep only families in so many genomes").range(0, 2);
    line.add("--both-sides", options.input.both_sides,
             "Keep only families with genes on both sides of the root");
    line.add("--completeness", options.input.completeness, "Genomes and the shares of their genes found")
        .value_name("FILE");
    line.add("--completeness-unit", options.input.completeness_unit, "Default: told by the values")
        .choices({"share", "percent"});
    line.add("--zero-negative-lengths", options.input.zero_negative_lengths,
             "Read a negative branch length as 0");
    line.parse();

    require_tree_or_from(line);
    options.input.tell = line.console().announcer();
    write_table(line.console().out, simulate_task(options));
}

}  // namespace

Command simulate_command() {
    return {
        "simulate", "Print a table of families drawn event by event at given or estimated rates",
        "genetide simulate --tree tree.nwk --duplication 0.5 --transfer 0.1 --families 1000 > counts.tsv\n"
        "genetide simulate --from results --families 1000 > replicate.tsv",
        simulate};
}

}  // namespace genetide::cli
