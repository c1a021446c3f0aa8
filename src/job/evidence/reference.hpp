// A normalised distribution near the posterior, and paths between the two.
//
// It draws a topology, then the spreads of free branch factors, then all other coordinates from a normal
// distribution with the warm-up's curvature around the sample's means, split by split.
//
// With hundreds of coordinates the two may still not overlap. A path then carries a point from one to the
// other by Hamiltonian motion, while the potential changes evenly (Geffner and Domke 2021). Its steps keep
// volume, and are undone by the same steps in reverse order with the momentum negated. Between steps the
// momentum is partly renewed, which is reversible for its normal law. So the ratio of a path's probability
// from the posterior to that from the reference is
//     posterior(end) / reference(start) * exp(-kinetic energy gained in the steps),
// whatever the force. That may come from the surrogate; only the posterior at the end needs the exact kernel.
#pragma once

#include <optional>
#include <span>
#include <unordered_map>

#include "inference/sampler/run.hpp"
#include "job/evidence/clade_distribution.hpp"

namespace genetide {

struct PathShape {
    int steps = 0;
    double step = 0;  ///< In standard deviations of the reference.
};

class Reference {
public:
    /// `parameters` and `curvature` must outlive this.
    Reference(const Parameters& parameters, const Curvature& curvature, std::span<const Draw> sample);

    /// The logarithm of that ratio for a path from a new draw of the reference,
    double from_reference(Density& density, const PathShape& shape, Random& random) const;
    /// and for one from a draw of the posterior.
    double from_posterior(Density& density, const PathShape& shape, Draw draw, Random& random) const;

private:
    struct Normal;
    struct Mean {
        double count = 0;
        std::vector<double> values;
        std::vector<double> squares;  ///< The sums of squared deviations.

        void add(std::span<const double> x);
        /// A little wider than the sample.
        [[nodiscard]] double deviation(std::size_t i) const;
    };

    /// Given the point's topology and spreads.
    [[nodiscard]] Normal normal_at(Point point) const;
    void follow_spreads(Point& centre, std::vector<double>& precision) const;
    [[nodiscard]] double log_density_of_rest(const Point& point) const;
    [[nodiscard]] std::vector<double> relabelled(const std::vector<double>& x) const;
    [[nodiscard]] double log_prior(const Point& point) const;

    const Parameters& parameters_;
    const Curvature& curvature_;
    std::vector<double> pivot_;
    std::optional<CladeDistribution> topologies_;
    Mean globals_;
    std::unordered_map<SplitKey, Mean> branches_;
};

}  // namespace genetide
