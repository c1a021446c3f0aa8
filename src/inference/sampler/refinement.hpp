// Where the posterior is far from normal, the curvature at its peak makes a poor mass matrix. A better one
// lies between the inverse covariance of the points and the covariance of their gradients, which for a normal
// distribution are the same: their geometric mean.
//
// There are too few points to estimate whole matrices. But with children before parents and the globals last,
// the curvature's Cholesky factor standardises each branch given all that is above it. What is then left to
// correct is mostly within branches, and is estimated block by block.
#pragma once

#include <memory>
#include <vector>

#include "inference/fit/curvature.hpp"
#include "inference/fit/metric.hpp"

namespace genetide {

class Refinement {
public:
    /// A point of about the posterior, with its place in the chart around the peak and the gradient there.
    /// The curvature must be the same each time.
    void observe(const Parameters& parameters, const Curvature& curvature, const Point& point,
                 const std::vector<double>& place, const std::vector<double>& gradient);

    [[nodiscard]] bool is_ready(const Parameters& parameters) const;
    /// At the points' mean spreads.
    Curvature refined(const Parameters& parameters, Curvature curvature);

    template <class Archive>
    void serialize(Archive& archive) {
        archive("count", count_, "of_points", of_points_, "of_gradients", of_gradients_, "spreads", spreads_);
    }

private:
    /// Of standardised vectors.
    struct Moments {
        std::vector<double> sums;
        std::vector<std::vector<double>> products;  ///< Per block.

        void add(const std::vector<double>& vector, const std::vector<std::size_t>& blocks);
        [[nodiscard]] std::vector<double> covariance(std::size_t block, std::size_t first, int count) const;

        template <class Archive>
        void serialize(Archive& archive) {
            archive("sums", sums, "products", products);
        }
    };
    struct Frame;

    const Frame& frame(const Parameters& parameters, const Curvature& curvature);

    int count_ = 0;
    Moments of_points_;
    Moments of_gradients_;
    std::vector<double> spreads_;  ///< The sums of their coordinates.
    std::shared_ptr<const Frame> frame_;
};

}  // namespace genetide
