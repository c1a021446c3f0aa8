#include "core/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <fstream>

namespace genetide {

void parallel_for(std::size_t count, const std::function<void(int)>& work) {
    if (count <= 1 || tbb::this_task_arena::max_concurrency() == 1) {
        for (int i = 0; i < count; ++i) work(i);
        return;
    }
    // Cancelled is held back until all have ended, since the thread library would otherwise cut short the
    // loops nested in the others without telling them.
    std::atomic<bool> is_cancelled = false;
    const auto guarded = [&](int index) {
        try {
            if (!is_cancelled) work(index);
        } catch (const Cancelled&) {
            is_cancelled = true;
        }
    };
    // Isolation keeps a thread that waits here from starting a whole other chain in the meantime.
    tbb::this_task_arena::isolate(
        [&] { tbb::parallel_for(0, static_cast<int>(count), guarded, tbb::simple_partitioner()); });
    if (is_cancelled) throw Cancelled();
}

int available_threads() {
    long threads = tbb::info::default_concurrency();
    for (const char* name : {"SLURM_CPUS_PER_TASK", "NCPUS", "NSLOTS", "LSB_DJOB_NUMPROC"}) {
        const char* value = std::getenv(name);
        const long granted = value == nullptr ? 0 : std::strtol(value, nullptr, 10);
        if (granted > 0) threads = std::min(threads, granted);
    }
    std::ifstream cgroup("/sys/fs/cgroup/cpu.max");
    long quota = 0;
    long period = 0;
    if (cgroup >> quota >> period && quota > 0 && period > 0) {
        threads = std::min(threads, (quota + period - 1) / period);
    }
    return static_cast<int>(threads);
}

void with_threads(int threads, const std::function<void()>& work) {
    if (threads <= 0) threads = available_threads();
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    tbb::task_arena(threads).execute(work);
}

}  // namespace genetide
