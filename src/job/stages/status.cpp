#include "job/stages/status.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/newick.hpp"
#include "input/tree_edit.hpp"
#include "job/stages/influence.hpp"

namespace genetide {
namespace {

DensityCurve curve_of(const Distribution& prior) {
    constexpr int points = 300;
    DensityCurve curve;
    for (int i = 0; i < points; ++i) {
        const double x = prior.quantile(1 / (1 + std::exp(9 - 18.0 * i / (points - 1))));
        const double density = std::exp(prior.log_density(x));
        if (!std::isfinite(density) || (!curve.x.empty() && x <= curve.x.back())) continue;
        curve.x.push_back(x);
        curve.density.push_back(density);
    }
    return curve;
}

double log_likelihood_at(const Parameters& parameters, const Peak& peak) {
    return peak.value - parameters.values(peak.point).prior.total();
}

std::vector<int> restarted_runs(const Ensemble& ensemble) {
    const EnsembleState& state = ensemble.state();
    if (state.runs.front().stage() == Run::Stage::search) return {};
    std::vector<int> runs;
    for (int run = 0; run < state.own_peaks.size(); ++run) {
        if (ensemble.leaves_own_peak(run)) runs.push_back(run + 1);
    }
    return runs;
}

std::vector<MoveRecord> move_records(const Ensemble& ensemble) {
    std::vector<MoveRecord> records;
    for (const Move& move : all_moves(ensemble.parameters(), {})) records.push_back({move.name});
    records.push_back({std::string(exact_kernel_record)});
    for (const Run& run : ensemble.state().runs) {
        for (std::size_t i = 0; i < run.chain().tallies().size(); ++i) {
            const MoveTally& tally = run.chain().tallies()[i];
            records[i].tries += tally.tries;
            records[i].acceptances += tally.acceptances;
            records[i].seconds += tally.seconds;
        }
    }
    std::erase_if(records, [](const MoveRecord& record) { return record.tries == 0; });
    return records;
}

}  // namespace

JobStatus first_status(const StoredJob& job, const Parameters& parameters, const std::string& command) {
    const Model& model = parameters.model();
    JobStatus status;
    status.command = command;
    status.seed = job.spec.seed;
    status.genomes = job.table.genomes;
    status.families = job.table.family_count();
    status.runs = job.spec.runs;
    status.model = describe(model);
    status.dated = model.dated;
    status.rooted = parameters.topologies().are_rooted();
    if (const WeightedTrees* sample = parameters.topologies().sample())
        status.tree_sample = {sample->total(), static_cast<int>(sample->trees.size())};
    status.fixed_topology = parameters.topologies().are_one() && !status.tree_sample;
    status.prior_only = job.spec.prior_only;
    status.priors = to_toml(job.spec.problem.priors);
    status.robustness.is_auto = job.is_auto;
    for (const WgdEvent& event : model.spec.wgds) {
        const Tree& tree = parameters.topologies().outline();
        const int node = last_common_ancestor(tree, event.genomes);
        status.wgds.push_back({event.name, event.copies, node, tree[node].length});
    }
    status.units["treeLength"] = "losses per gene";
    for (const ModelParameter& own : model.table.globals) {
        if (!own.unit.empty()) status.units[own.name] = own.unit;
    }
    for (int i = 0; i < parameters.globals().size(); ++i) {
        const Variate& own = parameters.globals().variate(i);
        if (model.table.globals[own.parameter].is_logged) status.prior_curves[own.name] = curve_of(own.prior);
    }
    const LengthPrior& lengths = job.spec.problem.priors.branch_lengths;
    if (lengths.compound && !lengths.distribution.is_fixed())
        status.prior_curves["treeLength"] = curve_of(lengths.distribution);
    return status;
}

void update_status(const Ensemble& ensemble, JobStatus& status) {
    const Parameters& parameters = ensemble.parameters();
    status.thinning = ensemble.state().thinning;
    status.phase = status.thinning > 0 ? Phase::sampling : Phase::warm_up;
    status.moves = move_records(ensemble);
    status.restarted_runs = restarted_runs(ensemble);
    status.search_log_likelihoods.clear();
    status.search_trees.clear();
    for (const Peak& peak : ensemble.state().own_peaks) {
        if (status.prior_only || !std::isfinite(peak.value)) continue;
        status.search_log_likelihoods.push_back(log_likelihood_at(parameters, peak));
        if (status.infers_topology())
            status.search_trees.push_back(to_newick(peak.point.tree, status.genomes, {.lengths = false}));
    }
    const Point& best = ensemble.highest_peak().point;
    if (const Candidate* chosen = status.robustness.chosen()) {
        status.best_tree = chosen->tree;
    } else if (best.tree.size() > 0) {
        status.best_tree = to_newick(parameters.values(best).state.tree, status.genomes);
    }
}

void count_splits(std::span<const Refit> replicates, JobStatus& status) {
    Robustness& found = status.robustness;
    found.wanted_replicates = static_cast<int>(replicates.size());
    found.replicates = 0;
    found.replicates_with_split.clear();
    for (const Refit& replicate : replicates) {
        if (!replicate.is_done()) continue;
        ++found.replicates;
        for (const SplitKey key : inner_keys(replicate.peak().point.tree, status.rooted))
            ++found.replicates_with_split[key];
    }
}

TraceLayout trace_layout(const JobStatus& status, const Columns& columns) {
    return {{"genetide " + status.version, "command: " + status.command, fmt::format("seed: {}", status.seed),
             "model: " + status.model, "priors:\n" + status.priors},
            columns.names(),
            status.genomes,
            status.rooted};
}

Progress progress_of(const Ensemble& ensemble, double seconds) {
    const auto& runs = ensemble.state().runs;
    const auto earlier = [](const Run& a, const Run& b) {
        return std::pair(a.stage(), a.is_waiting()) < std::pair(b.stage(), b.is_waiting());
    };
    const Run& slowest = *std::min_element(runs.begin(), runs.end(), earlier);
    Progress progress;
    progress.phase = ensemble.is_warm() ? "sampling" : "warm-up: " + slowest.activity();
    progress.seconds_left = slowest.seconds_left();
    if (progress.seconds_left) progress.left_of = "round";
    if (const double done = slowest.search().share_done();
        slowest.stage() == Run::Stage::search && done > 0 && done < 1) {
        progress.seconds_left = seconds * (1 - done) / done;
        progress.left_of = "search, at most";
    }
    progress.seconds = seconds;
    double value = 0;
    if (slowest.stage() >= Run::Stage::adapt) {
        for (const Run& run : runs) value += run.chain().log_likelihood() / static_cast<double>(runs.size());
    } else {
        const Peak& best = ensemble.highest_peak();
        if (std::isfinite(best.value)) value = log_likelihood_at(ensemble.parameters(), best);
    }
    if (value < -1e-6) progress.log_likelihood = value;
    return progress;
}

}  // namespace genetide
