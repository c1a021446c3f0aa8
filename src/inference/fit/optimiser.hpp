// L-BFGS on the objective, for the search, the warm-up and maximum likelihood. It is written here because
// they need what libraries lack: a preconditioner, so that a few steps do, and a state that fits in a
// checkpoint.
#pragma once

#include <functional>
#include <vector>

#include "inference/posterior/density.hpp"

namespace genetide {

struct OptimiserLimits {
    int evaluations = 25;
    double tolerance = 0.01;   ///< Ends when less than this seems left to gain.
    double target = log_zero;  ///< Ends early when this seems far out of reach.
};

/// Divides a gradient by an approximation of minus the Hessian.
using Preconditioner = std::function<std::vector<double>(std::vector<double>)>;

class Optimiser {
public:
    struct Result {
        double value = log_zero;
        bool finished = false;  ///< Not for lack of evaluations.
        double left = 0;        ///< The gain that the gradient still promises.
    };

    /// Moves the point uphill. A further call with the same point and selection continues where this ended.
    /// The default preconditioner is the rough precision.
    Result climb(Density& density, Point& point, const Selection& selection, const OptimiserLimits& limits,
                 const Preconditioner& preconditioner = {});

    void serialize(auto& archive) { archive("steps", steps_, "changes", changes_); }

private:
    [[nodiscard]] std::vector<double> direction(const Preconditioner& solve,
                                                std::vector<double> gradient) const;
    void remember(std::vector<double> step, std::vector<double> change);

    std::vector<std::vector<double>> steps_;
    std::vector<std::vector<double>> changes_;  ///< By which each step lowered the gradient.
};

/// Optimises these branches alone, in focus, and returns the objective.
double optimise_branches(Density& density, Point& point, const std::vector<int>& branches,
                         const OptimiserLimits& limits);

/// How far the peak would move under this further force: the inverse Hessian times it.
std::vector<double> response(Density& density, const Point& peak, std::vector<double> force,
                             Preconditioner solve = {});

}  // namespace genetide
