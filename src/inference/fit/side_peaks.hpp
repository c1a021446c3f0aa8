// Under the richer models a few branches can often explain their genomes in two ways: by the bursts of this
// class or of that one, by gains on a branch or on its parent. The posterior then has side peaks, of about
// the main one's height and like it everywhere else. A trajectory crosses to one once in hundreds of tries,
// and a stored jump once in ten.
//
// Distant regions of a tree hardly affect each other, so all are searched at once: the point is moved far
// along the posterior's own ridges and climbs back. Each region that ends elsewhere then climbs alone.
#pragma once

#include <optional>

#include "inference/fit/metric.hpp"
#include "inference/fit/optimiser.hpp"
#include "inference/fit/regraft.hpp"

namespace genetide {

class SidePeakSearch {
public:
    SidePeakSearch() = default;
    SidePeakSearch(Point peak, int restarts);

    /// A few dozen gradients, which may end on a side peak. `metric` is the curvature at the main one.
    std::optional<Peak> step(Density& density, const Metric& metric, Random& random);

    /// In place of the restarts: the side peak that a sample of the posterior climbs to, if it is one.
    std::optional<Peak> climb_from(Point sample, Density& density, const Metric& metric);

    [[nodiscard]] bool is_done() const { return stage_ == Stage::done; }
    [[nodiscard]] const Peak& peak() const { return peak_; }

    void serialize(auto& archive) {
        archive("stage", stage_, "peak", peak_, "landed", landed_, "point", point_, "optimiser", optimiser_,
                "steps", steps_, "throws_left", restarts_left_, "regions_left", regions_left_);
    }

private:
    /// What is climbing.
    enum class Stage : char { done, peak, restart, region };

    void start_next_climb(const Parameters& parameters, const Metric& metric, Random& random);
    /// The branch on which the point is farthest from the peak, if it is far on any.
    [[nodiscard]] std::optional<int> farthest_branch(const Parameters& parameters, const Metric& metric,
                                                     const Point& point) const;

    Stage stage_ = Stage::done;
    Peak peak_;
    Point landed_;  ///< Where the last restart ended, less the regions that have been tried.
    Point point_;
    Optimiser optimiser_;
    int steps_ = 0;  ///< Of this climb.
    int restarts_left_ = 0;
    int regions_left_ = 0;  ///< Of this restart.
};

}  // namespace genetide
