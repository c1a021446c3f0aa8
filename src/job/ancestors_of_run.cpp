#include "job/ancestors_of_run.hpp"

#include <algorithm>

#include "ancestry/deadline.hpp"
#include "genetide/error.hpp"
#include "reconstruction/change_files.hpp"
#include "report/report.hpp"
#include "store/stored_ladder.hpp"
#include "store/stored_states.hpp"

namespace genetide {
namespace {

constexpr const char* preliminary_ancestors_note =
    "Preliminary: the ancestors and the checks are those of the chosen model's mode, and leave out the "
    "uncertainty of "
    "the tree and the rates.";

std::vector<std::string> remembered_outgroup(const RunFolder& folder) {
    try {
        const std::optional<AncestryResults> last = read_ancestry(folder.path());
        if (last) return last->outgroup;
    } catch (const InputError&) {
        // Writing a damaged file anew is how it is mended; the note on the root says what was used instead.
    }
    return {};
}

/// More than are averaged, so that rare clades are found among them, but within some tens of megabytes.
int states_to_read(const Tree& tree, const AncestryOptions& options) {
    return std::max(std::clamp(400'000 / tree.size(), 100, 1000), options.samples.value_or(0));
}

}  // namespace

void check_ancestry_options(const AncestryOptions& options, const StoredJob& job) {
    check_ancestry_options(options, job.table);
    const Problem& problem = job.spec.problem;
    if (!problem.tree || problem.model.unrooted()) return;
    const std::vector<std::string>& genomes = job.table.genomes;
    choose_root(problem.model, *problem.tree,
                {TreeOrigin::fixed_topology, {}, match_outgroup(options.outgroup, genomes)}, genomes);
}

AncestryResults ancestors_of_run(const RunFolder& folder, const StoredJob& job, const Summary& summary,
                                 AncestryOptions options, const std::filesystem::path& out) {
    const Deadline clock;
    if (job.spec.prior_only) {
        throw InputError(
            folder.path().string() +
            " holds a job with --prior-only, whose samples say nothing about the table's ancestors");
    }
    const StoredStates states(folder, job);
    AncestrySource source{{}, summary.best.tree, TreeOrigin::sampled, job.user_tree};
    source.node_numbers = states.is_fit() ? job.node_numbers : read_stored_job(folder).node_numbers;
    if (job.spec.problem.tree)
        source.origin = states.is_fit() ? TreeOrigin::given : TreeOrigin::fixed_topology;
    if (job.spec.problem.tree_sample && !states.is_preliminary()) source.origin = TreeOrigin::tree_sample;
    source.rivals = stored_modes(folder, job);
    if (!source.rivals.empty()) source.rivals.erase(source.rivals.begin());
    if (states.is_preliminary()) {
        source.states = {states.at(0)};
        source.notes = {preliminary_ancestors_note};
        source.is_preliminary = true;
    } else if (states.is_fit()) {
        source.states = {states.at(0)};
        source.summary = source.states.front().tree;
        source.notes = {fit_ancestors_note};
        // The fit's own files may hold a clustering.
        source.has_family_rates = out == folder.path() && std::filesystem::exists(out / "family_rates.tsv");
    } else if (summary.has_posterior()) {
        source.states = states.spread(states_to_read(source.summary, options));
    } else {
        throw InputError(folder.path().string() + " holds no samples yet; try again when its job has some");
    }
    if (options.outgroup.empty()) options.outgroup = remembered_outgroup(folder);
    if (options.seconds) *options.seconds -= clock.elapsed();
    if (options.terms.empty() && std::filesystem::exists(folder.path() / "enrichment.tsv"))
        options.terms = (folder.path() / family_terms_file).string();
    return reconstruct_ancestors(job.spec.problem.model, job.table, source, options, out);
}

}  // namespace genetide
