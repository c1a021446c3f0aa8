// The mass matrix of Hamiltonian proposals: the curvature at the peak, factorised for the tree at hand.
#pragma once

#include <memory>
#include <vector>

#include "inference/fit/curvature.hpp"
#include "inference/fit/metric.hpp"
#include "inference/sampler/chart.hpp"

namespace genetide {

class MassMatrix {
public:
    MassMatrix() = default;
    explicit MassMatrix(Curvature at_peak) : curvature(std::move(at_peak)) {}

    /// For Parameters::everything on this tree. It depends on nothing else but the spreads among `globals`:
    /// one well below the peak's holds its coordinates more tightly. Valid until the next call.
    const Metric& metric(const Parameters& parameters, const Tree& tree, const std::vector<double>& globals);
    /// Around the peak, as far as this tree has its branches. The metric is for its coordinates.
    [[nodiscard]] Chart chart(const Parameters& parameters, const Point& point) const;

    template <class Archive>
    void serialize(Archive& archive) {
        archive("curvature", curvature);
    }

    Curvature curvature;

private:
    /// The latest first, each by the places of its coordinates at the peak and by its rounded spreads.
    std::vector<std::pair<std::vector<int>, std::shared_ptr<const Metric>>> metrics_;
};

}  // namespace genetide
