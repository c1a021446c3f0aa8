#include "front/api/dataset.hpp"
#include "input/limits.hpp"
#include "job/setup/tasks.hpp"

namespace genetide {
namespace {

/// `options` say where the process is from.
Simulation public_simulation(SimulateOptions options, const SimulationSettings& settings) {
    require_in_range("--families", settings.families, 1, limits::families);
    require_in_range("--sample", settings.sample, 1);
    set_filter(options.input, settings.min_genes, settings.min_genomes, settings.shares);
    options.families = settings.families;
    options.seed = settings.seed;
    options.sample = settings.sample;
    std::vector<std::string> notes;
    options.input.tell = [&](const auto& lines) { notes.insert(notes.end(), lines.begin(), lines.end()); };
    Table table = simulate_task(options);
    return {{std::move(table.genomes), std::move(table.families), std::move(table.counts)},
            options.seed.value_or(0),
            options.sample,
            notes};
}

}  // namespace

Simulation simulate(const std::string& newick, const GivenRates& rates, const SimulationSettings& settings) {
    require_in_range(rates);
    SimulateOptions options;
    options.given = rates;
    options.tree = tree_in_memory;
    options.input.newick = newick;
    return public_simulation(std::move(options), settings);
}

Simulation simulate_from(const std::filesystem::path& folder, const SimulationSettings& settings) {
    if (folder.empty()) throw InputError("--from: the folder's name is empty");
    SimulateOptions options;
    options.from = folder.string();
    return public_simulation(std::move(options), settings);
}

}  // namespace genetide
