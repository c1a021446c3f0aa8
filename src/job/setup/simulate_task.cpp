#include "job/setup/tasks.hpp"

#include <fmt/format.h>

#include <random>

#include "core/text.hpp"
#include "history/ancestry/node_names.hpp"
#include "history/ancestry/rooting.hpp"
#include "history/ancestry/tidy_table.hpp"
#include "input/limits.hpp"
#include "input/newick.hpp"
#include "job/setup/given_state.hpp"
#include "job/store/stored_states.hpp"
#include "model/process/simulator.hpp"

namespace genetide {
namespace {

struct SimulatedProcess {
    Model model;
    State state;
    std::vector<std::string> genomes;
    std::optional<NamedTree> user_tree;
    NodeNumbers numbers = NodeNumbers::by_genomes;
};

Observation simulated_observation(const SimulateOptions& options, const NamedTree& tree, const Table& table) {
    const InputOptions& input = options.input;
    const int min_genomes = input.both_sides ? 2 : input.min_genomes.value_or(0);
    return {std::max(input.min_genes.value_or(1), std::min(min_genomes, 1)), min_genomes == 2 ? 2 : 0,
            load_completeness(input, table),
            input.both_sides ? one_side_of(tree, options.tree) : std::vector<int>()};
}

/// Rows of 0 genes are left out. Nodes have the names that `ancestors` gives them on this tree.
Simulator::Visitor history_writer(TidyTable& out, const Model& model, std::vector<std::string> names) {
    return
        [&out, &model, names = std::move(names), kept = 0LL, dropped = 0LL](const History& history) mutable {
            const bool in_table = passes_filter(model.observation, history.counts);
            const std::string family =
                in_table ? fmt::format("family{}", ++kept) : fmt::format("dropped{}", ++dropped);
            for (int node = 0; node < names.size(); ++node) {
                if (history.genes[node] > 0)
                    out.text(family).text(names[node]).number(history.genes[node]).end_row();
            }
        };
}

SimulatedProcess process_at_rates(const SimulateOptions& options) {
    if (options.sample) throw InputError("--sample is one of a run's, and needs --from");
    Table table;
    const NamedTree tree = load_tree_alone(options.input, options.tree, table);
    const Model model =
        given_model(options.given, table.genomes, simulated_observation(options, tree, table));
    return {model, given_state(options.given, model, tree, options.tree), table.genomes, tree};
}

/// The whole table has one sample, so that tables of different seeds differ as the posterior predicts.
SimulatedProcess process_from_job(SimulateOptions& options, std::uint64_t seed) {
    require_no_filter(options.input, options.from);
    const RunFolder folder(options.from);
    const StoredJob job = read_run_or_fit(folder);
    const Problem& problem = job.spec.problem;
    const StoredStates stored(folder, job);
    const int sample = options.sample.value_or(Random(seed, 1).below(stored.count()) + 1);
    if (sample > stored.count())
        throw input_error("--sample {}: {} has {}", sample, options.from, counted(stored.count(), "sample"));
    options.sample = sample;
    options.input.tell(
        {"Model: " + describe(problem.model) + ".",
         stored.is_fit()
             ? fmt::format("Using the estimates of the fit in {}.", options.from)
             : fmt::format("Using --sample {} of the {}{} in {}, which is {}, for all families.", sample,
                           counted(stored.count(), "sample"), job.spec.prior_only ? " of the prior" : "",
                           options.from, stored.place(sample - 1))});
    if (job.max_genes)
        options.input.tell(
            {fmt::format("Families above the job's --max-genes {} are kept.", *job.max_genes)});
    State state = stored.at(sample - 1);
    if (!stored.is_fit() && problem.tree && problem.model.unrooted())
        state.tree = rooted_like(state.tree, *problem.tree, 0.5);
    return {problem.model, state, job.table.genomes, job.user_tree, job.node_numbers};
}

}  // namespace

Table simulate_task(SimulateOptions& options) {
    const std::uint64_t seed = options.seed ? *options.seed : std::random_device()();
    const SimulatedProcess process =
        options.from.empty() ? process_at_rates(options) : process_from_job(options, seed);
    if (static_cast<std::size_t>(options.families) * process.genomes.size() > limits::cells) {
        throw input_error("--families {}: a table may have at most {} cells", options.families,
                          limits::cells);
    }
    if (!options.histories.empty() && std::filesystem::exists(options.histories) && !options.force) {
        throw InputError(options.histories + " exists; --force replaces it");
    }
    if (!options.seed) options.input.tell({fmt::format("Using --seed {}.", seed)});
    options.seed = seed;

    Random random(seed);
    const auto draw = [&](const Simulator::Visitor& on_drawn) {
        return simulate_table(process.model, process.state, process.genomes, options.families, random,
                              on_drawn);
    };
    if (options.histories.empty()) return draw({});
    const auto names = name_nodes(process.state.tree, process.genomes, process.user_tree, process.numbers);
    if (!options.from.empty())
        options.input.tell({"The tree of the histories: " + to_newick(process.state.tree, names)});
    Table table;
    write_tidy_table(options.histories, {"family", "node", "genes"},
                     [&](TidyTable& out) { table = draw(history_writer(out, process.model, names)); });
    return table;
}

}  // namespace genetide
