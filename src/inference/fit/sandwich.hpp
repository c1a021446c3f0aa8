// How much estimates would scatter among tables of other families, if the model is wrong (White 1982).
//
// With the posterior's precision H, a family with the score s moves a parameter with the gradient g by g'
// H^-1 s. That is its log-likelihood's derivative along H^-1 g, so two exact evaluations give it for all
// families. Under the right model the squares of these derivatives add up to the likelihood's curvature along
// the same line. Their excess is the variance that the posterior leaves out.
#pragma once

#include <span>
#include <vector>

#include "inference/fit/curvature.hpp"
#include "inference/posterior/columns.hpp"

namespace genetide {

struct Scatter {
    double widening = 1;  ///< The standard deviation among tables over the posterior's, and at least 1.
    /// Per row, how far one of its families pulls the parameter, in standard deviations of the posterior.
    std::vector<double> pulls;
};

/// Per parameter of the columns, at the mode next to the curvature's peak. Tuning turns a curvature into a
/// mass matrix, so it only speeds up the solving with the true Hessian. `pivot` is as for Columns::row.
/// Throws Cancelled if `stop` says so.
std::vector<Scatter> scatter_among_tables(Density& density, const Columns& columns,
                                          const Curvature& curvature, std::span<const double> pivot,
                                          const StopSignal& stop);

}  // namespace genetide
