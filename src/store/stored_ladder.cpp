#include "store/stored_ladder.hpp"

#include <algorithm>

#include "core/files.hpp"
#include "store/checkpoint.hpp"
#include "store/task_checkpoint.hpp"

namespace genetide {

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
    for (const Refit& mode : has_modes ? stored.modes : stored.guide) {
        if (!mode.is_done()) return {};
        auto [model, state] = mode.process(job.table, job.spec.problem);
        modes.push_back({std::move(model), std::move(state)});
    }
    return modes;
}

std::vector<ModelAtMode> stored_lower_peaks(const RunFolder& folder, const StoredJob& job) {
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
        if (peak.value > log_zero && are_apart(peak, *std::ranges::max_element(peaks, {}, &Peak::value)))
            lower.push_back({parameters.model(), parameters.values(peak.point).state, false});
    }
    return lower;
}

}  // namespace genetide
