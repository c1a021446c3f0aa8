// What a fit reports of each parameter and branch.
#pragma once

#include "inference/fit/ml_ascent.hpp"
#include "inference/fit/ml_fit.hpp"
#include "inference/posterior/columns.hpp"

namespace genetide {

class MlEstimates {
public:
    /// `fitted` are the problem's parameters as a fit has them. Both must outlive this.
    MlEstimates(const Problem& problem, const Parameters& fitted);
    MlEstimates(const MlEstimates&) = delete;
    MlEstimates& operator=(const MlEstimates&) = delete;

    /// With the same likelihood, as Fit::state describes it.
    [[nodiscard]] State reported_state(const Point& point) const;
    /// Not counting the topology.
    [[nodiscard]] int free_parameters(const Tree& tree) const;
    /// Sets the fit's parameters and lengths from its state, without errors.
    void list(Fit& fit) const;
    /// In that order. Groups get the numbers of those in the fit that they resemble most.
    [[nodiscard]] std::vector<double> row(const State& state, const Fit& fit) const;
    /// Marks what follows the coordinates on a boundary, and with a curvature adds the standard errors.
    void add_errors(Fit& fit, const Maximum& maximum, const std::vector<bool>& on_boundary) const;

private:
    /// Whether only the products of the common rates and the branches' factors count.
    [[nodiscard]] bool has_gauge() const;
    [[nodiscard]] bool is_estimated(std::size_t column) const;

    const Problem& problem_;
    const Parameters& fitted_;
    Parameters all_free_;
    Columns columns_;
};

}  // namespace genetide
