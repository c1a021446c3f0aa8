// A precision matrix L L', factorised: the shape of a normal distribution.
#pragma once

#include <vector>

namespace genetide {

class Metric {
public:
    /// Row by row. Differences and borrowed branches can leave a precision indefinite; its diagonal is then
    /// raised.
    explicit Metric(std::vector<double> precision);

    [[nodiscard]] std::size_t size() const { return size_; }
    /// L^-1 times a gradient, which is the gradient by standard coordinates.
    [[nodiscard]] std::vector<double> whiten(std::vector<double> gradient) const;
    /// L'^-1 times a step in standard coordinates, which is that step in the real ones,
    [[nodiscard]] std::vector<double> unwhiten(std::vector<double> step) const;
    /// and back.
    [[nodiscard]] std::vector<double> standardise(const std::vector<double>& step) const;
    /// The covariance times a vector.
    [[nodiscard]] std::vector<double> solve(std::vector<double> vector) const {
        return unwhiten(whiten(std::move(vector)));
    }
    /// The diagonal of the covariance. The first call costs as much as the factorisation.
    [[nodiscard]] const std::vector<double>& variances() const;
    /// All of it, for a small matrix.
    [[nodiscard]] std::vector<double> covariance() const;
    /// L M L', where M has these precisions along its diagonal.
    [[nodiscard]] std::vector<double> precision_with(const std::vector<Metric>& blocks) const;
    /// Of L.
    [[nodiscard]] double log_determinant() const;

private:
    std::size_t size_;
    std::vector<double> factor_;
    mutable std::vector<double> variances_;
};

/// Of two small positive definite matrices A and B: the G with G A^-1 G = B.
std::vector<double> geometric_mean(std::vector<double> a, std::vector<double> b);

}  // namespace genetide
