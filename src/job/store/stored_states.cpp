#include "job/store/stored_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include <map>
#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "history/ancestry/rooting.hpp"
#include "inference/posterior/columns.hpp"
#include "inference/sampler/tree_schedule.hpp"
#include "inference/trace/sample_reader.hpp"
#include "job/store/checkpoint.hpp"
#include "job/store/fit_files.hpp"

namespace genetide {
namespace {

State state_of_sample(const Model& model, const Columns& columns, const Sample& sample) {
    State state = columns.state(sample.row, sample.tree);
    for (std::size_t i = 0; i < state.globals.size(); ++i) {
        const ModelParameter& own = model.table.globals[i];
        if (own.is_logged) continue;
        if (!sample.latent.contains(own.name)) throw InputError("a tree of the traces lacks " + own.name);
        state.globals[i] = sample.latent.at(own.name);
    }
    for (const BranchValues& own : sample.branch_values) {
        for (int i = 0; i < state.per_branch(); ++i) {
            for (int node = 0; node < state.tree.size() && own.name == model.table.per_branch[i].name; ++node)
                state.branch(node)[i] = own.values[node];
        }
    }
    return state;
}

}  // namespace

std::optional<StoredJob> job_to_resume(const RunFolder& folder) {
    if (std::filesystem::exists(folder.checkpoint())) return read_stored_job(folder);
    return TaskCheckpoint(folder.ladder(), IfUsed::resume, false).resumed();
}

std::vector<ModelAtMode> stored_modes(const RunFolder& folder, const StoredJob& job) {
    if (!job.is_auto) return {};
    LadderState stored;
    TaskCheckpoint(folder.ladder(), IfUsed::resume, false).restore(stored);
    const bool has_modes = !stored.modes.empty() && std::ranges::all_of(stored.modes, &Refit::is_done);
    std::vector<ModelAtMode> modes;
    for (const Refit& mode : has_modes ? stored.modes : stored.first_look) {
        if (!mode.is_done()) return {};
        auto [model, state] = mode.process(job.table, job.spec.problem);
        modes.push_back({std::move(model), std::move(state)});
    }
    return modes;
}

std::vector<ModelAtMode> stored_rival_peaks(const RunFolder& folder, const StoredJob& job) {
    if (!std::filesystem::exists(folder.checkpoint())) return {};
    const std::string bytes = read_file(folder.checkpoint());
    std::vector<Peak> peaks;
    try {
        if (open_checkpoint(bytes).format > 1) peaks = decode_checkpoint(bytes).ensemble.own_peaks;
    } catch (const InputError&) {
        // The samples do not need their checkpoint, and --resume says what is wrong with it.
    }
    const Parameters parameters(job.spec.problem, job.table.genome_count(), typical_genome_size(job.table));
    std::vector<ModelAtMode> lower;
    for (const Peak& peak : peaks) {
        // The chains may also have left the highest, for a better arrangement of latent classes.
        if (peak.value > log_zero && (parameters.model().has_latent_classes ||
                                      are_apart(peak, *std::ranges::max_element(peaks, {}, &Peak::value))))
            lower.push_back({parameters.model(), parameters.values(peak.point).state, false});
    }
    return lower;
}

StoredJob read_run_or_fit(const RunFolder& folder) {
    if (!std::filesystem::is_directory(folder.path()))
        throw InputError(folder.path().string() + " is not the folder of a run or a fit");
    return holds_fit(folder) ? read_fitted_job(folder) : read_stored_job(folder);
}

StoredStates::StoredStates(RunFolder folder, const StoredJob& job) : folder_(std::move(folder)), job_(job) {
    if (holds_fit(folder_)) return;
    rows_.resize(job.spec.runs);
    const bool has_traces = std::filesystem::exists(folder_.trees(job.spec.runs - 1));
    for (int run = 0; has_traces && run < job.spec.runs; ++run) {
        LogReader log(folder_.log(run));
        for (LogRow row; log.next(row);) ++rows_[run];
    }
    if (count() > 0) return;
    if (auto modes = stored_modes(folder_, job); !modes.empty()) {
        mode_ = std::move(modes.front().state);
        return;
    }
    throw InputError(folder_.path().string() +
                     " holds no samples yet; the command that began its job goes on with --resume");
}

int StoredStates::count() const {
    return is_fit() || mode_ ? 1 : std::accumulate(rows_.begin(), rows_.end(), 0);
}

std::vector<State> StoredStates::read(const std::function<bool(int)>& is_wanted) const {
    if (mode_) return {*mode_};
    if (is_fit()) return {read_fit(folder_, job_).fit.state};
    const Parameters parameters(job_.spec.problem, job_.table.genome_count(), 0);
    const Columns columns(parameters);
    std::vector<State> states;
    for (int run = 0, first = 0; run < job_.spec.runs; first += rows_[run++]) {
        SampleReader reader(folder_, run, job_.table.genome_count());
        if (reader.columns() != columns.names())
            throw InputError(folder_.log(run).string() + " has other columns than the job's model");
        Sample sample;
        for (int row = 0; row < rows_[run] && reader.next(sample); ++row) {
            if (is_wanted(first + row))
                states.push_back(state_of_sample(parameters.model(), columns, sample));
        }
    }
    if (states.empty())
        throw InputError(folder_.path().string() + ": a row of the logs has no tree in the traces yet");
    return states;
}

std::vector<State> StoredStates::spread_over_trees(int most) const {
    const JobSpec& spec = job_.spec;
    const WeightedTrees& sample = *spec.problem.tree_sample;
    std::vector<std::pair<int, int>> visits;  // The tree, and the first sample on it.
    for (int run = 0, first = 0; run < spec.runs; first += rows_[run++]) {
        for (int row = 0; row + samples_per_visit <= rows_[run]; row += samples_per_visit)
            visits.emplace_back(TreeSchedule{spec.seed, run, spec.runs}.tree_of(sample, row), first + row);
    }
    std::ranges::sort(visits);
    const std::size_t wanted = std::min<std::size_t>(most / samples_per_visit, visits.size());
    std::map<int, std::pair<std::size_t, int>> chosen;  // By sample, its place in the result and its tree.
    for (std::size_t i = 0; i < wanted * samples_per_visit; ++i) {
        const auto [tree, first] = visits[(i / samples_per_visit * 2 + 1) * visits.size() / (2 * wanted)];
        chosen[first + static_cast<int>(i % samples_per_visit)] = {i, tree};
    }
    std::vector<State> states(chosen.size());
    for (auto own = chosen.begin(); State & state : read([&](int i) { return chosen.contains(i); })) {
        const auto [place, tree] = (own++)->second;
        if (spec.problem.model.unrooted()) state.tree = rooted_like(state.tree, sample.trees[tree], 0.5);
        states[place] = std::move(state);
    }
    if (std::ranges::any_of(states, [](const State& state) { return state.tree.size() == 0; }))
        throw InputError(folder_.path().string() + ": a row of the logs has no tree in the traces yet");
    return states;
}

std::vector<State> StoredStates::spread(int most) const {
    if (job_.spec.problem.tree_sample && !mode_ && std::min(most, rows_.front()) >= samples_per_visit)
        return spread_over_trees(most);
    return read(
        [most, total = count()](std::int64_t i) { return (i + 1) * most / total > i * most / total; });
}

State StoredStates::at(int sample) const {
    return read([sample](int i) { return i == sample; }).front();
}

std::string StoredStates::place(int sample) const {
    if (mode_) return "the preliminary mode";
    int run = 0;
    while (sample >= rows_[run]) sample -= rows_[run++];
    return fmt::format("row {} of {}", sample + 1, folder_.log(run).filename().string());
}

void read_branch_values(const NamedTree& tree, const Model& model, const std::string& source, State& state) {
    bool any = model.table.per_branch.empty();
    for (int node = 0; node < tree.annotations.size(); ++node) {
        for (int i = 0; i < model.table.per_branch.size(); ++i) {
            const ModelParameter& own = model.table.per_branch[i];
            const auto found = tree.annotations[node].find(own.name);
            if (found == tree.annotations[node].end()) continue;
            const auto value = parse_number(found->second);
            if (!value || (*value < 0 && !own.is_real())) {
                throw input_error("{}: the {} factor {} of a branch is not a number{}", source, own.name,
                                  in_quotes(found->second), own.is_real() ? "" : " from 0 up");
            }
            state.branch(node)[i] = *value;
            any = true;
        }
    }
    if (any) return;
    throw input_error(
        "{}: --branch-rates {} needs factors on the tree's branches, such as "
        "A[&duplication=2,transfer=0.5]:0.1",
        source, model.spec.branch_rates);
}

}  // namespace genetide
