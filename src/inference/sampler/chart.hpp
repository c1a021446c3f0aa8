// Coordinates in which the posterior of the branches' factors and the classes' shares is nearly normal.
//
// The table determines a branch's amount of each kind of event: its factor times its length. Events are
// counts, so the square root of an amount has a constant variance, where its logarithm has a wall on one side
// and a long tail on the other. But the table may leave the scale of all amounts open, as when rare gains
// trade with a rare presence at the root. That ridge is straight only among logarithms. So the chart takes
// the common scale of each kind as a logarithm, and each amount relative to it as a square root.
//
// With the chart's coordinates y, let v be a branch's change of log amount to first order: its y, plus that
// of its length times d ln(length) / dx at the centre. The scale is s = sum of p v, where p is the branch's
// share of the events. The log amount then changes by s + f(v - s). The function f has f(0) = 0 and f'(0) =
// 1, and is the logarithm of a square, bent to a straight line where the amount is too small to matter.
//
// So at its centre the chart agrees with the point's own coordinates to first order, and one mass matrix
// serves both. The Jacobian is diag(f') plus a matrix of rank one, with the determinant prod(f') sum(p / f').
//
// Two latent classes that are alike can trade their families, and that ridge is straight among the shares
// themselves. So the shares are one more kind, whose f is the logarithm of a straight line, and which has no
// scale. The coordinate of share k is ln(p_k / sum of the later p), whose first-order change y_k gives
// v_k = (1 - r_k) y_k - sum over j < k of r_j y_j, where r is a share's part of itself and the later ones.
#pragma once

#include <vector>

#include "inference/posterior/parameters.hpp"

namespace genetide {

class Chart {
public:
    /// For points on the tree of `centre`. Its coordinates are in the order of Parameters::everything, and
    /// are 0 there. `parameters` must outlive it.
    Chart(const Parameters& parameters, Point centre);

    /// The centre's own coordinates.
    [[nodiscard]] const std::vector<double>& origin() const { return origin_; }
    [[nodiscard]] std::vector<double> read(const Point& point) const;
    /// Moves the point to these coordinates, and leaves its spreads as they are.
    void place(const std::vector<double>& y, Point& point) const;
    /// What a log density of the point's coordinates lacks to be one of the chart's.
    [[nodiscard]] double log_jacobian(const std::vector<double>& y) const;
    /// From the gradient of the first, that of the second.
    [[nodiscard]] std::vector<double> gradient(const std::vector<double>& y,
                                               std::vector<double> slopes) const;

private:
    struct Bend {
        double value, slope, log_slope_change;  ///< f, f' and f'' / f'.
    };
    struct Amount {
        std::size_t factor = 0;  ///< Its place among the coordinates,
        std::size_t length = 0;  ///< and that of the branch's length, if it has one.
        double per_length = 0;   ///< d ln(length) / dx at the centre.
        double share = 0;
        double start = 0;  ///< The amount is in proportion to softplus(t)^power, and t starts here.
        double power = 2;

        /// Of t per unit of the argument of f.
        [[nodiscard]] double step() const;
        [[nodiscard]] Bend at(double argument) const;
    };
    using Kind = std::vector<Amount>;

    void add_shares();
    /// Returns the scale.
    static double bend(const Kind& kind, const std::vector<double>& y, std::vector<Bend>& bends);
    [[nodiscard]] std::vector<Bend> bend_shares(const std::vector<double>& y) const;
    /// Turns changes of log amounts into the arguments of f, and returns the scale.
    static double unbend(const Kind& kind, std::vector<double>& changes);
    [[nodiscard]] static double sum_over_slopes(const Kind& kind, const std::vector<Bend>& bends);
    [[nodiscard]] double log_length_change(const Amount& amount, const std::vector<double>& y) const;
    void pull_back_shares(const std::vector<double>& y, std::vector<double>& slopes) const;

    const Parameters& parameters_;
    Point centre_;
    Selection all_;
    std::vector<double> origin_;
    std::vector<Kind> kinds_;
    Kind shares_;  ///< The last has no coordinate.
};

}  // namespace genetide
