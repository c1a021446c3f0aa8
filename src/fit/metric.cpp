#include "fit/metric.hpp"

#include <Eigen/Cholesky>
#include <cmath>

namespace genetide {
namespace {

Eigen::Map<const Eigen::MatrixXd> as_square(const std::vector<double>& matrix, std::size_t size) {
    return {matrix.data(), static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size)};
}

Eigen::Map<Eigen::VectorXd> as_column(std::vector<double>& vector) {
    return {vector.data(), std::ssize(vector)};
}

}  // namespace

Metric::Metric(std::vector<double> precision) : size_(std::lround(std::sqrt(precision.size()))) {
    const auto factorises = [&](double ridge) {
        factor_ = precision;
        Eigen::Map<Eigen::MatrixXd> matrix(factor_.data(), size_, size_);
        matrix.diagonal() *= 1 + ridge;
        return Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(matrix).info() == Eigen::Success;
    };
    if (factorises(0)) return;
    double ridge = 0.002;
    while (!factorises(ridge) && ridge < 1e20) ridge *= 4;
    factorises(2 * ridge);  // Away from the edge, where a step would be huge.
}

std::vector<double> Metric::whiten(std::vector<double> gradient) const {
    auto column = as_column(gradient);
    as_square(factor_, size_).triangularView<Eigen::Lower>().solveInPlace(column);
    return gradient;
}

std::vector<double> Metric::unwhiten(std::vector<double> step) const {
    auto column = as_column(step);
    as_square(factor_, size_).transpose().triangularView<Eigen::Upper>().solveInPlace(column);
    return step;
}

std::vector<double> Metric::standardise(const std::vector<double>& step) const {
    std::vector<double> result(size_);
    for (std::size_t j = 0; j < size_; ++j) {
        for (std::size_t i = j; i < size_; ++i) result[j] += factor_[j * size_ + i] * step[i];
    }
    return result;
}

const std::vector<double>& Metric::variances() const {
    for (std::size_t i = variances_.size(); i < size_; ++i) {
        // The column of L^-1 is 0 above its diagonal.
        const auto rest = static_cast<Eigen::Index>(size_ - i);
        Eigen::VectorXd column = Eigen::VectorXd::Unit(rest, 0);
        as_square(factor_, size_)
            .bottomRightCorner(rest, rest)
            .triangularView<Eigen::Lower>()
            .solveInPlace(column);
        variances_.push_back(column.squaredNorm());
    }
    return variances_;
}

double Metric::log_determinant() const { return as_square(factor_, size_).diagonal().array().log().sum(); }

}  // namespace genetide
