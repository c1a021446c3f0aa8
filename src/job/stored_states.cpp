#include <algorithm>

#include "genetide/error.hpp"
#include "job/stored_job.hpp"
#include "posterior/columns.hpp"
#include "trace/sample_reader.hpp"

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

std::vector<State> read_states(const RunFolder& folder, const StoredJob& job, int most) {
    const Parameters parameters(job.spec.problem, job.table.genome_count(), 0);
    const Columns columns(parameters);
    std::int64_t total = 0;
    for (int run = 0; run < job.spec.runs; ++run) {
        LogReader log(folder.log(run));
        if (log.columns() != columns.names())
            throw InputError(folder.log(run).string() + " has other columns than the job's model");
        for (LogRow row; log.next(row);) ++total;
    }
    std::vector<State> states;
    std::int64_t seen = 0;
    for (int run = 0; run < job.spec.runs; ++run) {
        SampleReader reader(folder, run, job.table.genome_count());
        for (Sample sample; seen < total && reader.next(sample); ++seen) {
            if ((seen + 1) * most / total > seen * most / total)
                states.push_back(state_of_sample(parameters.model(), columns, sample));
        }
    }
    return states;
}

}  // namespace genetide
