#include "inference/trace/job_status.hpp"

#include <limits>
#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide {

NLOHMANN_JSON_SERIALIZE_ENUM(Phase, {{Phase::warm_up, "warm-up"}, {Phase::sampling, "sampling"}})
NLOHMANN_JSON_SERIALIZE_ENUM(Ending, {{Ending::running, "running"},
                                      {Ending::converged, "converged"},
                                      {Ending::samples, "samples"},
                                      {Ending::time, "time"},
                                      {Ending::interrupted, "interrupted"},
                                      {Ending::different_peaks, "different peaks"}})
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MoveRecord, name, tries, acceptances, seconds)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(DensityCurve, x, density)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(WgdPlace, words, copies, branch, length)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CountsOnBranch, log_ratio, support, rival)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TreeSampleStatus, trees, distinct, by_counts)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FamilyInfluence, family, factors)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Candidate, family_rates, branch_rates, root, held_out,
                                                standard_error, chosen, estimates, tree)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Robustness, widening, has_influences, influences, wanted_replicates,
                                   replicates, replicates_with_split, is_auto, ladder)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(JobStatus, version, command, seed, genomes, families, runs, model, dated,
                                   rooted, fixed_topology, prior_only, priors, units, prior_curves, thinning,
                                   phase, ending, elapsed_seconds, moves, search_log_likelihoods, best_tree)

namespace {

constexpr int status_format = 2;

/// JSON has no number for what is not finite, and holds null in its place.
void restore_non_finite(nlohmann::json& value) {
    if (value.is_null()) value = std::numeric_limits<double>::quiet_NaN();
    if (!value.is_structured()) return;
    for (nlohmann::json& part : value) restore_non_finite(part);
}

}  // namespace

double JobStatus::share_of_time(const MoveRecord& move) const {
    double seconds = 0;
    for (const MoveRecord& other : moves) seconds += other.seconds;
    return seconds > 0 ? move.seconds / seconds : 0;
}

void write_status(const std::filesystem::path& path, const JobStatus& status) {
    nlohmann::json document = status;
    document["format"] = status_format;
    document["restarted_runs"] = status.restarted_runs.value_or(std::vector<int>{});
    document["robustness"] = status.robustness;
    document["wgds"] = status.wgds;
    document["search_trees"] = status.search_trees;
    if (status.tree_sample) document["tree_sample"] = *status.tree_sample;
    replace_file(path, document.dump(1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
}

JobStatus read_status(const std::filesystem::path& path) {
    try {
        nlohmann::json document = nlohmann::json::parse(read_file(path));
        const int format = document.at("format");
        if (format > status_format) {
            throw input_error("{}: has format {}, but this version of genetide reads only up to {}",
                              path.string(), format, status_format);
        }
        restore_non_finite(document);
        auto status = document.get<JobStatus>();
        status.restarted_runs.reset();
        if (format > 1) status.restarted_runs = document.at("restarted_runs").get<std::vector<int>>();
        if (document.contains("robustness")) document.at("robustness").get_to(status.robustness);
        status.wgds = document.value("wgds", status.wgds);
        status.search_trees = document.value("search_trees", status.search_trees);
        if (document.contains("tree_sample")) document.at("tree_sample").get_to(status.tree_sample.emplace());
        if (status.runs < 1 || status.genomes.empty()) {
            throw InputError(path.string() + ": is damaged: it names no runs or no genomes");
        }
        return status;
    } catch (const nlohmann::json::exception& error) {
        throw input_error("{}: is damaged: {}", path.string(), error.what());
    }
}

std::string to_string(Phase phase) { return nlohmann::json(phase).get<std::string>(); }
std::string to_string(Ending ending) { return nlohmann::json(ending).get<std::string>(); }

}  // namespace genetide
