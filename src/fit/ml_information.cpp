#include "fit/ml_information.hpp"

#include <Eigen/Cholesky>
#include <cmath>
#include <limits>

namespace genetide {
namespace {

using Square = Eigen::MatrixXd;

Eigen::Map<const Square> as_square(const std::vector<double>& matrix, std::size_t size) {
    return {matrix.data(), static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size)};
}

/// The lower factor, with `ridge` on the diagonal. That is raised until half of it would do.
std::vector<double> ridged_factor(const Square& matrix, double& ridge) {
    Eigen::LLT<Square> cholesky;
    const auto factorises = [&](double added) {
        Square ridged = matrix;
        ridged.diagonal().array() += added;
        return cholesky.compute(ridged).info() == Eigen::Success;
    };
    while (!factorises(ridge / 2) && std::isfinite(ridge)) ridge *= 4;
    factorises(ridge);
    return {cholesky.matrixLLT().data(), cholesky.matrixLLT().data() + matrix.size()};
}

void divide_by_factor(const std::vector<double>& factor, std::vector<double>& vector, bool transposed) {
    if (factor.empty()) return;
    const auto lower = as_square(factor, vector.size());
    Eigen::Map<Eigen::VectorXd> result(vector.data(), lower.rows());
    if (transposed) {
        lower.transpose().triangularView<Eigen::Upper>().solveInPlace(result);
    } else {
        lower.triangularView<Eigen::Lower>().solveInPlace(result);
    }
}

}  // namespace

std::optional<Information> observed_information(MlLikelihood& likelihood, const MlPoint& point,
                                                const std::function<bool()>& should_stop) {
    constexpr double step = 1e-3;
    Information result{point.coordinates(), {}};
    const std::size_t size = result.coordinates.size();
    if (size > most_coordinates_with_information) return std::nullopt;
    result.matrix.resize(size * size);
    std::vector<double> here;
    std::vector<double> there;
    likelihood.surrogate(point, result.coordinates, here);
    MlPoint shifted = point;
    for (std::size_t i = 0; i < size; ++i) {
        if (should_stop()) return std::nullopt;
        shifted.x = point.x;
        shifted.x[result.coordinates[i]] += step;
        likelihood.surrogate(shifted, result.coordinates, there);
        for (std::size_t j = 0; j < size; ++j) {
            const double half = (here[j] - there[j]) / (2 * step);
            result.matrix[i * size + j] += half;
            result.matrix[j * size + i] += half;
        }
    }
    return result;
}

Whitening::Whitening(const Information& information) {
    Square matrix = as_square(information.matrix, information.coordinates.size());
    matrix.diagonal() = matrix.diagonal().cwiseAbs();
    double ridge = 1e-5;
    factor_ = ridged_factor(matrix, ridge);
}

void Whitening::to_coordinates(std::vector<double>& step) const { divide_by_factor(factor_, step, true); }

void Whitening::from_coordinates(std::vector<double>& gradient) const {
    divide_by_factor(factor_, gradient, false);
}

// A small ridge makes a singular matrix invertible. A variance that depends on its size is the ridge's doing.
std::vector<double> standard_errors(const Information& information, const std::vector<bool>& held,
                                    std::span<const std::vector<double>> gradients) {
    Square matrix = as_square(information.matrix, held.size());
    for (int i = 0; i < matrix.rows(); ++i) {
        if (!held[i]) continue;
        matrix.row(i).setZero();
        matrix.col(i).setZero();
        matrix(i, i) = 1;
    }
    double ridge = 1e-8;
    const auto factor = ridged_factor(matrix, ridge);
    ridge *= 4;
    const auto stiffer = ridged_factor(matrix, ridge);
    const auto deviation = [&](const std::vector<double>& lower, std::vector<double> gradient) {
        divide_by_factor(lower, gradient, false);
        return Eigen::Map<Eigen::VectorXd>(gradient.data(), matrix.rows()).norm();
    };
    std::vector<double> errors;
    for (const auto& gradient : gradients) {
        const double error = deviation(factor, gradient);
        errors.push_back(
            error > 1.15 * deviation(stiffer, gradient) ? std::numeric_limits<double>::quiet_NaN() : error);
    }
    return errors;
}

}  // namespace genetide
