#include "cli/problem_options.hpp"

#include "cli/input_options.hpp"

namespace genetide::cli {

void add_problem_options(CommandLine& line, ProblemOptions& options) {
    line.add("--seed", options.seed,
             "The same seed gives the same results on any number of threads (default: random)")
        .common("Makes the results repeatable");
    line.add("--threads", options.threads, "Default: all that are available").range(1, 4096);
    const std::string before = line.group("Tree");
    line.add("--tree", options.tree, "Fixes the topology")
        .value_name("FILE")
        .common("Fixes the topology; without it, it is inferred");
    line.add("--start-tree", options.start_tree, "The topology is free, and the search starts here")
        .value_name("FILE");
    line.add("--constraint", options.constraint,
             "A partly resolved tree whose groups every tree must have; genomes that it lacks are placed "
             "freely")
        .value_name("FILE");
    line.add("--free-below", options.free_below,
             "Leave open the branches of --tree or --constraint with less support, such as 95 or 0.95")
        .range(0, 100)
        .value_name("SUPPORT");
    line.add("--search-effort", options.search_effort,
             "Scales the length of the tree search (default 1); 0 is a single climb")
        .range(0, 1e6);
    add_model_options(line, options.model);
    line.group("Model");
    line.add("--undated", options.model.undated,
             "The lengths of --tree are no times, although its tips are of one age");
    line.add("--priors", options.priors, "A TOML file, or a preset: default, prokaryotes or eukaryotes")
        .value_name("FILE|NAME");
    line.group(before);
    add_input_options(line, options.input);
}

}  // namespace genetide::cli
