#include "job/stages/refit_work.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/store/checkpoint.hpp"

namespace genetide {

Ending work_through(std::span<Refit> refits, const StoredJob& job, const JobControls& controls,
                    const std::string& what, double& seconds, const std::function<void()>& save) {
    const auto weight_left = [&] {
        double sum = 0;
        for (const Refit& refit : refits) sum += refit.is_done() ? 0 : refit.weight(job.spec.problem);
        return sum;
    };
    const double first_weight = weight_left();
    if (first_weight == 0) return Ending::running;
    if (controls.pool != nullptr) controls.pool->share(job);
    JobStop stop(controls.deadline, controls.is_interrupted);
    const auto begun = Clock::now();
    auto next_save = begun;
    double left = first_weight;
    double seconds_per_weight = 0;
    while (left > 0 && !stop.reason_to_pause()) {
        const auto start = Clock::now();
        if (start >= next_save) {
            save();
            next_save = next_checkpoint(start, seconds);
        }
        const double slice = std::clamp(seconds_since(begun) / 5, 1.0, 6.0);
        if (controls.pool != nullptr) {
            controls.pool->advance(refits, job, slice, stop);
        } else {
            advance_refits(
                refits, job.table, job.spec.problem,
                [&] { return seconds_since(start) > slice || stop.reason_to_pause(); },
                [&] { return stop.should_abort(); });
        }
        seconds += seconds_since(start);
        if (const double now = weight_left(); std::exchange(left, now) > now)
            seconds_per_weight = seconds_since(begun) / (first_weight - left);
        if (!controls.progress) continue;
        Progress progress;
        const auto done = static_cast<std::size_t>(std::ranges::count_if(refits, &Refit::is_done));
        progress.phase = fmt::format("{} {} of {}", what, std::min(done + 1, refits.size()), refits.size());
        progress.seconds = seconds;
        const double rest = left > 0 ? seconds_per_weight * first_weight - seconds_since(begun) : 0;
        if (rest >= 0) progress.seconds_left = std::clamp(-seconds_since(controls.deadline), 0.0, rest);
        progress.left_of = "stage";
        controls.progress(progress);
    }
    save();
    return left == 0 ? Ending::running : stop.reason_to_pause().value_or(Ending::interrupted);
}

}  // namespace genetide
