// How much a job's parameters depend on which families the table happens to hold.
#pragma once

#include "inference/ensemble/ensemble.hpp"
#include "inference/trace/job_status.hpp"
#include "job/store/stored_job.hpp"

namespace genetide {

/// Sets the widening and then the influences, as far as `stop` allows. The ensemble must be warm.
void probe_influence(const StoredJob& job, const Ensemble& ensemble, const StopSignal& stop,
                     Robustness& found);

/// The logged parameters of a point.
NamedValues estimates_at(const Parameters& parameters, const Point& point);

}  // namespace genetide
