// Refits under a job's controls: on its threads and ranks, within its time, and with its display of progress.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "job/stages/controls.hpp"

namespace genetide {

/// Returns Ending::running if all are done, and else why they are not. Adds its time to `seconds`, and calls
/// `save` now and then and at the end. `what` completes "... 3 of 10".
Ending work_through(std::span<Refit> refits, const StoredJob& job, const JobControls& controls,
                    const std::string& what, double& seconds, const std::function<void()>& save);

}  // namespace genetide
