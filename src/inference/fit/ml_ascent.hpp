// From a peak of the posterior to a maximum of the likelihood, which is the peak under flat priors.
//
// A maximum often lies where a length or a rate is 0, and there its coordinate has no gradient to bring it
// back. So the prior is not dropped at once but fades, as the barrier does in an interior-point method. What
// then still leans on the barrier is moved onto its boundary.
#pragma once

#include <optional>
#include <vector>

#include "inference/fit/curvature.hpp"

namespace genetide {

struct Maximum {
    Point point;
    double log_likelihood = log_zero;      ///< Exact; of a point on the way, if the ascent was cancelled.
    bool is_level = false;                 ///< The gradient promises no gain worth having.
    std::optional<Curvature> curvature{};  ///< Only if it is from next to the point.
};

class Ascent {
public:
    /// `parameters` and `rows` must outlive this. All calls throw Cancelled when `should_stop` says so, and
    /// leave the best so far in their argument.
    Ascent(const Parameters& parameters, const Rows& rows, std::function<bool()> should_stop = {});

    /// Of these coordinates. If `is_checked`, it ends only once steps that know the whole Hessian gain
    /// nothing.
    void maximise(Maximum& maximum, const Selection& selection, bool is_checked = false);
    /// Of all coordinates and, by nearest-neighbour interchanges, of the topology if that is free.
    void maximise(Maximum& maximum, bool is_checked = false);
    /// Moves onto their boundaries the coordinates for which that costs nothing, and marks them among
    /// Parameters::everything.
    std::vector<bool> settle_on_boundaries(Point& point);

private:
    /// Raises the surrogate's bounds if they do not suit the point, and sets its exact likelihood.
    void suit(Maximum& maximum);
    bool interchange_neighbours(Point& point);

    const Parameters& parameters_;
    Density density_;
    std::vector<int> bounds_;
};

}  // namespace genetide
