#include "job/setup/ancestors_task.hpp"

#include <fmt/format.h>

#include "history/reconstruction/change_files.hpp"
#include "job/setup/given_state.hpp"
#include "job/setup/inputs.hpp"
#include "job/stages/ancestors_of_run.hpp"
#include "job/stages/report_of_folder.hpp"
#include "job/store/fit_files.hpp"
#include "job/store/output_files.hpp"
#include "job/store/stored_states.hpp"

namespace genetide {
namespace {

namespace fs = std::filesystem;

/// Returns the folder to write to.
fs::path claim_output(const AncestorsOptions& options, const std::vector<std::string>& inputs) {
    fs::path out = options.out;
    if (fs::exists(RunFolder(out).status())) {
        throw InputError(options.out +
                         " holds a run, whose ancestors would be replaced; choose another --out");
    }
    prepare_output(out, {Output::ancestors, Output::family_rates}, inputs);
    const auto written = OutputFiles(out, {Output::ancestors, Output::family_rates}).written();
    if (!options.force && !written.empty())
        throw InputError(written.front().string() + " exists; --force replaces it, or choose another --out");
    std::error_code error;
    fs::create_directories(out, error);
    if (error) throw InputError(fmt::format("--out {}: {}", options.out, error.message()));
    return out;
}

}  // namespace

AncestryResults ancestors_from_job(const RunFolder& folder, AncestorsOptions options) {
    StoredJob job = read_run_or_fit(folder);
    job.table.gene_names = read_stored_genes(holds_fit(folder) ? inputs_of_fit(folder) : folder);
    const std::vector<std::string> inputs = options.ancestry.files();
    if (!options.ancestry.terms.empty()) recall_terms(folder.path(), options.ancestry.terms);
    check_ancestry_options(options.ancestry, job);
    options.ancestry.seed = options.seed.value_or(job.spec.seed);
    const bool in_place =
        options.out.empty() || (fs::exists(options.out) && fs::equivalent(options.out, folder.path()));
    if (in_place)
        prepare_output(folder.path(), {Output::ancestors, Output::family_rates, Output::summary}, inputs);
    const fs::path out = in_place ? folder.path() : claim_output(options, inputs);
    Summary summary = holds_fit(folder) ? Summary() : compute_summary(folder);
    AncestryResults results = ancestors_of_run(folder, job, summary, options.ancestry, out);
    if (!in_place) return results;
    // What quotes the ancestors must not outlive them.
    if (!holds_fit(folder)) {
        add_ancestry(results, summary);
        write_summary(folder, summary);
    }
    if (fs::exists(folder.report())) write_report_of(folder);
    return results;
}

AncestryResults ancestors_at_rates(const Inputs& loaded, const InputOptions& input,
                                   const std::string& tree_file, const GivenRates& given,
                                   AncestorsOptions options) {
    const Inputs inputs = suited_to(given.model.process, loaded, input);
    const NamedTree& tree = only_tree(inputs.trees, tree_file);
    require_lengths(tree, tree_file);
    if (given.model.dated) input.tell(dated_tree_warnings(tree, tree_file));
    const Model model = given_model(given, inputs.table.genomes, inputs.observation);
    if (!model.spec.annotation_error)
        require_distance_between_genomes(tree.tree, inputs.table, inputs.observation, tree_file);
    const AncestrySource source{
        {given_state(given, model, tree, tree_file)}, tree.tree, TreeOrigin::given, tree};
    check_ancestry_options(options.ancestry, inputs.table);
    options.ancestry.seed = options.seed.value_or(1);
    const auto read = options.ancestry.files({input.counts, tree_file, input.completeness, given.model.wgd});
    AncestryResults results;
    OutputFiles(claim_output(options, read), {Output::ancestors, Output::family_rates})
        .replace_together([&](const fs::path& draft) {
            results = reconstruct_ancestors(model, inputs.table, source, options.ancestry, draft);
            return true;
        });
    return results;
}

}  // namespace genetide
