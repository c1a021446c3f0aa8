// The likelihood alone, as the objective of a fit: the surrogate with its gradient, kept close to the exact
// value.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fit/ml_point.hpp"
#include "likelihood/exact.hpp"
#include "likelihood/pruning.hpp"

namespace genetide {

class MlLikelihood {
public:
    /// `table` must outlive this.
    MlLikelihood(const Table& table, Model model);
    MlLikelihood(const MlLikelihood&) = delete;
    MlLikelihood& operator=(const MlLikelihood&) = delete;
    ~MlLikelihood() = default;

    [[nodiscard]] const Rows& rows() const { return rows_; }
    double exact(const State& state);
    /// Per family, of the last call of `exact`.
    [[nodiscard]] std::vector<double> by_family() const;

    /// Raises the surrogate's bounds if they do not suit this point, and returns the exact value there. Must
    /// come before `surrogate`.
    double suit(const MlPoint& point);
    /// With the gradient by these coordinates, if any. Minus infinity where the point is impossible.
    double surrogate(const MlPoint& point, std::span<const int> coordinates, std::vector<double>& gradient);
    double surrogate(const MlPoint& point);

private:
    double of_giants(const MlPoint& point);

    Model model_;
    const Table& table_;
    Rows rows_;
    ExactKernel exact_;
    std::vector<int> bounds_;
    std::optional<PruningKernel> surrogate_;
    /// The families that are too large for any bound. They are exact, and their gradient is by differences.
    Table giants_;
    std::optional<Rows> giant_rows_;
    std::optional<ExactKernel> giant_kernel_;
};

}  // namespace genetide
