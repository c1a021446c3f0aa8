#pragma once

#include <Eigen/Cholesky>
#include <cmath>
#include <vector>

namespace genetide {

/// Differences and borrowed branches can leave a precision indefinite. Its diagonal is then raised.
inline Eigen::LLT<Eigen::MatrixXd> factorise(const std::vector<double>& precision, Eigen::Index size) {
    const Eigen::Map<const Eigen::MatrixXd> matrix(precision.data(), size, size);
    Eigen::LLT<Eigen::MatrixXd> factor(matrix);
    for (int attempt = 0; factor.info() != Eigen::Success && attempt < 40; ++attempt) {
        Eigen::MatrixXd raised = matrix;
        const double ridge = 0.002 * std::pow(4, attempt);
        raised.diagonal() *= 1 + ridge;
        if (factor.compute(raised).info() != Eigen::Success) continue;
        raised.diagonal() *= 1 + ridge;  // Away from the edge, where a step would be huge.
        factor.compute(raised);
    }
    return factor;
}

}  // namespace genetide
