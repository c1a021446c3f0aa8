#include "inference/fit/metric.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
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

std::vector<double> Metric::covariance() const {
    std::vector<double> result;
    for (std::size_t i = 0; i < size_; ++i) {
        std::vector<double> unit(size_);
        unit[i] = 1;
        std::ranges::copy(solve(std::move(unit)), std::back_inserter(result));
    }
    return result;
}

std::vector<double> Metric::precision_with(const std::vector<Metric>& blocks) const {
    std::vector<double> result(size_ * size_);
    Eigen::Map<Eigen::MatrixXd> product(result.data(), std::ssize(*this), std::ssize(*this));
    for (std::size_t first = 0; const Metric& block : blocks) {
        // The block's columns of the new factor, which are 0 above its first row.
        const auto rest = static_cast<Eigen::Index>(size_ - first);
        Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(rest, std::ssize(block));
        for (Eigen::Index j = 0; j < columns.cols(); ++j) {
            for (Eigen::Index k = j; k < columns.cols(); ++k) {
                columns.col(j).tail(rest - k) +=
                    as_square(block.factor_, block.size_)(k, j) *
                    as_square(factor_, size_).col(std::ssize(*this) - rest + k).tail(rest - k);
            }
        }
        product.bottomRightCorner(rest, rest).selfadjointView<Eigen::Lower>().rankUpdate(columns);
        first += block.size_;
    }
    for (Eigen::Index i = 0; i < product.rows(); ++i)
        product.col(i).head(i) = product.row(i).head(i).transpose();
    return result;
}

// The arithmetic and the harmonic mean of the two close in on it from both sides.
std::vector<double> geometric_mean(std::vector<double> a, std::vector<double> b) {
    const auto mean = [](std::vector<double> x, const std::vector<double>& y) {
        for (std::size_t i = 0; i < x.size(); ++i) x[i] = (x[i] + y[i]) / 2;
        return x;
    };
    for (int round = 0; round < 16; ++round) {
        auto harmonic = Metric(mean(Metric(a).covariance(), Metric(b).covariance())).covariance();
        a = mean(std::move(a), b);
        b = std::move(harmonic);
    }
    return a;
}

}  // namespace genetide
