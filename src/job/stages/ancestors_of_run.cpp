#include "job/stages/ancestors_of_run.hpp"

#include <fmt/ranges.h>
#include <algorithm>

#include "core/clock.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "history/reconstruction/change_files.hpp"
#include "history/reconstruction/trait_files.hpp"
#include "job/store/output_files.hpp"
#include "job/store/stored_states.hpp"
#include "results/report/report.hpp"

namespace genetide {
namespace {

std::optional<AncestryResults> last_ancestry(const std::filesystem::path& folder) {
    try {
        return read_ancestry(folder);
    } catch (const InputError&) {
        return std::nullopt;  // Writing a damaged file anew is how it is mended.
    }
}

/// All that decides the results and may differ between two commands on one job, but for the terms and traits.
std::string inputs_in_words(const StoredJob& job, const Summary& summary, const AncestryOptions& options) {
    return fmt::format(
        "{} samples, {} models; outgroup {}; {} averaged; listed from {}; fdr {}; by {}; seed {}; labels "
        "{:x}",
        summary.total_samples(), summary.status.robustness.ladder.size(),
        match_outgroup(options.outgroup, job.table.genomes), options.samples.value_or(0),
        options.min_probability, options.fdr, options.by, options.seed,
        hash_bytes(0, job.user_tree ? join(job.user_tree->labels, "\n") : ""));
}

/// Results from the posterior are better than those from a mode, and any with tests better than those
/// without.
auto worth(const AncestryResults& results) {
    return std::tuple(results.has_tests, !results.is_preliminary, !results.was_rushed);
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

bool are_ancestors_current(const RunFolder& folder, const StoredJob& job, const Summary& summary,
                           const AncestryOptions& options) {
    const auto last = last_ancestry(folder.path());
    if (!last || last->was_rushed || !options.terms.empty() || !options.traits.empty()) return false;
    AncestryOptions whole = options;
    if (whole.outgroup.empty()) whole.outgroup = last->outgroup;
    return last->made_from == inputs_in_words(job, summary, whole);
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
    source.is_estimated = true;
    source.node_numbers = job.node_numbers;
    if (job.spec.problem.tree)
        source.origin = states.is_fit() ? TreeOrigin::given : TreeOrigin::fixed_topology;
    if (job.spec.problem.tree_sample && !states.is_preliminary()) source.origin = TreeOrigin::tree_sample;
    Model model = job.spec.problem.model;
    source.rivals = stored_modes(folder, job);
    if (!source.rivals.empty() && states.is_preliminary()) model = source.rivals.front().model;
    if (!source.rivals.empty()) source.rivals.erase(source.rivals.begin());
    if (states.is_preliminary()) {
        source.states = {states.at(0)};
        source.notes = {
            fmt::format("Preliminary: the ancestors and the checks are those of the mode of one model, {}. "
                        "They leave out the uncertainty of the tree and the rates.",
                        describe(model))};
        source.summary = source.states.front().tree;
        source.is_preliminary = true;
    } else if (states.is_fit()) {
        source.states = {states.at(0)};
        source.summary = source.states.front().tree;
        source.notes = {fit_ancestors_note};
        // The fit's own files may hold a clustering.
        source.has_family_rates = out == folder.path() && std::filesystem::exists(out / "family_rates.tsv");
    } else if (summary.has_posterior()) {
        source.states = states.spread(states_to_read(source.summary, options));
        std::ranges::move(stored_rival_peaks(folder, job), std::back_inserter(source.rivals));
    } else {
        throw InputError(folder.path().string() + " holds no samples yet; try again when its job has some");
    }
    std::optional<AncestryResults> last = last_ancestry(folder.path());
    if (options.outgroup.empty() && last) options.outgroup = last->outgroup;
    if (options.seconds) *options.seconds -= clock.elapsed();
    recall_terms(folder.path(), options.terms);
    if (options.traits.empty() && std::filesystem::exists(folder.path() / "associations.tsv"))
        options.traits = (folder.path() / traits_file).string();
    source.made_from = inputs_in_words(job, summary, options);
    std::vector<Output> groups{Output::ancestors};
    if (!source.has_family_rates) groups.push_back(Output::family_rates);
    AncestryResults results;
    OutputFiles(out, groups).replace_together([&](const std::filesystem::path& draft) {
        results = reconstruct_ancestors(model, job.table, source, options, draft);
        if (results.was_rushed && last && out == folder.path() && worth(results) < worth(*last)) {
            results = std::move(*last);
            return false;
        }
        return true;
    });
    return results;
}

}  // namespace genetide
