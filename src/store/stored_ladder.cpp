#include "store/stored_ladder.hpp"

#include "store/task_checkpoint.hpp"

namespace genetide {

std::vector<ModelAtMode> stored_modes(const RunFolder& folder, const StoredJob& job) {
    if (!job.is_auto) return {};
    LadderState stored;
    TaskCheckpoint(folder.ladder(), IfUsed::resume, false).restore(stored);
    std::vector<ModelAtMode> modes;
    for (const Refit& mode : stored.modes) {
        if (!mode.is_done()) return {};
        const Parameters parameters = mode.parameters(job.table, job.spec.problem);
        modes.push_back({parameters.model(), parameters.values(mode.peak().point).state});
    }
    return modes;
}

}  // namespace genetide
