// Branch lengths, their coordinates and their prior.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "inference/posterior/globals.hpp"
#include "inference/posterior/point.hpp"

namespace genetide {

inline double softplus(double x) { return x > 36 ? x : std::log1p(std::exp(x)); }
inline double inverse_softplus(double y) { return y > 36 ? y : std::log(std::expm1(y)); }
inline double logistic(double x) { return 1 / (1 + std::exp(-x)); }

/// A length is (s ln(1 + exp(x / s)))^2, squeezed into its prior's range. Well above s^2 the coordinate x is
/// the length's square root, on which all branches have about the same variance; towards 0 it is a
/// logarithm, so a length near 0 meets no wall. `scale` is s, best about that standard deviation.
class Lengths {
public:
    Lengths(LengthPrior prior, double scale);

    [[nodiscard]] bool are_fixed() const { return !prior_.compound && prior_.distribution.is_fixed(); }
    /// With a fixed total the coordinates give gamma variates, whose shares of their sum are Dirichlet.
    [[nodiscard]] bool has_fixed_total() const { return prior_.compound && prior_.distribution.is_fixed(); }
    [[nodiscard]] double length(double x) const;
    [[nodiscard]] double coordinate(double length) const;
    /// At least the coordinate of a length of about one event in the table, where gradients have not faded.
    [[nodiscard]] double lifted(double x) const { return std::max(x, 0.0); }
    /// d ln(length) / dx.
    [[nodiscard]] double log_derivative(double x) const;

    /// Sets the lengths of `tree`, which has the point's topology.
    LogPrior apply(const Point& point, Tree& tree) const;
    /// Per node of `nodes`, the derivative by x of the log prior of the coordinates plus a function with
    /// these derivatives by the log lengths.
    [[nodiscard]] std::vector<double> gradient(const Point& point, std::span<const int> nodes,
                                               std::span<const double> by_log_length) const;

    /// Sets the coordinates to the lengths of the point's tree, as far as the prior finds them plausible.
    void start(Point& point) const;
    void draw_from_prior(Point& point, Random& random) const;

private:
    [[nodiscard]] double log_jacobian(double x) const;
    [[nodiscard]] double sum(const Point& point) const;

    LengthPrior prior_;
    double scale_;
    double lowest_ = 0;
    double range_ = 0;  ///< 0 if there is no upper end.
};

}  // namespace genetide
