// The curvature of the log posterior at a peak, which shapes Hamiltonian proposals. Branches go by their
// splits, so it serves other topologies too.
#pragma once

#include <vector>

#include "inference/posterior/density.hpp"

namespace genetide {

class Curvature {
public:
    Curvature() = default;
    /// `measure` must then be called until it returns true. Of more branches than `branch_sets`, several are
    /// moved at once. The effect of a branch fades along the tree, so each change of the gradient is put down
    /// to the nearest of them.
    Curvature(const Parameters& parameters, Point peak, int branch_sets = 160);

    /// Takes differences of the gradient along a few more directions.
    bool measure(Density& density, int directions);

    /// Takes another centre on the peak's tree, and another precision there.
    void replace(const Parameters& parameters, Point centre, const std::vector<double>& precision);

    /// For a mode on another tree. Each coordinate's scale changes as its rough precision does.
    [[nodiscard]] Curvature moved_to(const Parameters& parameters, const Point& mode) const;

    [[nodiscard]] const Point& peak() const { return peak_; }

    /// Minus the Hessian for Parameters::everything on this tree, row by row, at the peak's spreads. A branch
    /// that the peak lacks is taken for a typical short one, unrelated to the rest.
    [[nodiscard]] std::vector<double> precision(const Parameters& parameters, const Tree& tree) const;
    /// For each of those coordinates, its place among the peak's, or -1.
    [[nodiscard]] std::vector<int> places(const Parameters& parameters, const Tree& tree) const;

    /// Gives these branches the coordinates that they, or typical short ones, have at the peak.
    void copy_from_peak(const Parameters& parameters, Point& point, const std::vector<int>& nodes) const;

    void serialize(auto& archive) {
        archive("peak", peak_, "branch_sets", branch_sets_, "measured", measured_, "matrix", matrix_,
                "short_branch", short_branch_, "short_precision", short_precision_);
    }

private:
    [[nodiscard]] std::vector<int> peak_nodes(const Parameters& parameters, const Tree& tree,
                                              const std::vector<int>& nodes) const;
    void measure_direction(Density& density, const std::vector<double>& gradient, int direction);
    void finish(const Density& density);
    void describe_short_branches(const Parameters& parameters);

    Point peak_;
    int branch_sets_ = 0;
    int measured_ = 0;
    std::vector<float> matrix_;  ///< For Parameters::everything at the peak.
    std::vector<double> short_branch_;
    std::vector<double> short_precision_;
};

}  // namespace genetide
