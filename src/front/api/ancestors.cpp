#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "front/api/dataset.hpp"
#include "input/newick.hpp"
#include "job/setup/ancestors_task.hpp"
#include "job/stages/report_of_folder.hpp"

namespace genetide {
namespace {

AncestorSummary public_ancestors(const AncestorSettings& settings,
                                 const std::function<AncestryResults(const AncestorsOptions&)>& reconstruct) {
    require_in_range("--ancestor-samples", settings.samples, 1, 100'000);
    require_in_range("--min-probability", settings.min_probability, 0.5, 1);
    require_in_range("--fdr", settings.fdr, 1e-6, 0.5);
    require_in_range("--threads", settings.threads, 0, 4096);
    AncestorsOptions options{{}, settings.seed, settings.out.string(), settings.force};
    options.ancestry.outgroup = settings.outgroup;
    options.ancestry.samples = settings.samples;
    options.ancestry.min_probability = settings.min_probability;
    options.ancestry.fdr = settings.fdr;
    options.ancestry.traits = settings.traits.string();
    options.ancestry.by = settings.by;
    options.ancestry.terms = {{settings.terms.begin(), settings.terms.end()}, settings.ontology.string()};
    AncestryResults results;
    with_threads(settings.threads, [&] { results = reconstruct(options); });

    AncestorSummary summary;
    for (const NodeResult& node : results.nodes) {
        summary.nodes[node.name] = {node.genes.mean,          node.families.mean,
                                    node.gains.all.mean,      node.losses.all.mean,
                                    node.expansions.all.mean, node.contractions.all.mean};
    }
    summary.tree = to_newick(results.tree, transformed(results.nodes, &NodeResult::name));
    summary.notes = results.notes;
    summary.notes.insert(summary.notes.begin(), results.root_note);
    if (!results.terms_note.empty()) summary.notes.push_back(results.terms_note);
    return summary;
}

}  // namespace

AncestorSummary ancestors(const std::filesystem::path& folder, const AncestorSettings& settings) {
    return public_ancestors(
        settings, [&](const auto& options) { return ancestors_from_job(RunFolder(folder), options); });
}

AncestorSummary ancestors(const Dataset& data, const GivenRates& rates, const AncestorSettings& settings) {
    require_in_range(rates);
    const Dataset::Content& content = data.content();
    if (content.tree_file.empty() || settings.out.empty())
        throw InputError("ancestors at given rates need a tree in the dataset, and `out`");
    std::vector<std::string> warnings;
    InputOptions input = content.options;
    input.tell = [&](const auto& lines) { warnings.insert(warnings.end(), lines.begin(), lines.end()); };
    AncestorSummary summary = public_ancestors(settings, [&](const auto& options) {
        return ancestors_at_rates(content.inputs, input, content.tree_file, rates, options);
    });
    summary.notes.insert(summary.notes.end(), warnings.begin(), warnings.end());
    return summary;
}

void write_report(const std::filesystem::path& folder) { write_report_of(RunFolder(folder)); }

}  // namespace genetide
