// The posterior density of points, by the surrogate and by the exact kernel.
#pragma once

#include <array>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "core/parallel.hpp"
#include "inference/posterior/parameters.hpp"
#include "likelihood/exact.hpp"
#include "likelihood/surrogate.hpp"
#include "likelihood/survivor_step.hpp"

namespace genetide {

constexpr double log_zero = -std::numeric_limits<double>::infinity();

struct Score {
    double log_prior = log_zero;  ///< Of the coordinates.
    double log_likelihood = 0;    ///< 0 where it has no power.

    [[nodiscard]] double at_power(double power) const {
        return log_prior + (power == 0 ? 0 : power * log_likelihood);
    }
};

struct DensityOptions {
    double power = 1;           ///< On the likelihood in the density that is sampled.
    double proposal_power = 1;  ///< On the likelihood in gradients and searches, which only propose.
    const Team* team = &Team::alone();
    StopSignal should_stop{};
    /// For maximum likelihood: tighter bounds.
    bool is_precise = false;
};

/// Holds the caches of one chain or search. Its results do not depend on them, except by rounding after
/// `focus`. `parameters` and `rows` must outlive it.
class Density {
public:
    Density(const Parameters& parameters, const Rows& rows, DensityOptions options = {});

    [[nodiscard]] const Parameters& parameters() const { return parameters_; }
    [[nodiscard]] const Rows& rows() const { return rows_; }
    [[nodiscard]] double power() const { return options_.power; }
    [[nodiscard]] double proposal_power() const { return options_.proposal_power; }
    /// What gradients and searches follow. Its prior may have a power too, which must be positive.
    [[nodiscard]] double objective(const Score& score) const {
        return prior_power_ * score.at_power(options_.proposal_power / prior_power_);
    }
    [[nodiscard]] double prior_power() const { return prior_power_; }
    void set_prior_power(double power) {
        prior_power_ = power;
        recent_ = {};
    }
    [[nodiscard]] bool uses_data() const { return options_.power != 0 || options_.proposal_power != 0; }

    /// Raises the surrogate's bounds, which may be empty, to suit this point too, and uses them.
    void widen_bounds(std::vector<int>& bounds, const Point& point);
    /// This or widen_bounds must come before `surrogate`.
    void use_bounds(const std::vector<int>& bounds);
    /// The same for a chain or a rough climb: the families that allow it at this peak are computed in single
    /// precision.
    void use_bounds(const std::vector<int>& bounds, const Point& peak);
    /// Multiplications in one evaluation of the surrogate, roughly.
    [[nodiscard]] double surrogate_cost() const { return surrogate_ ? surrogate_->cost() : 0; }

    Score surrogate(const Point& point);
    /// With the gradient of the objective by the selected coordinates.
    Score surrogate(const Point& point, const Selection& selection, std::vector<double>& gradient);
    struct Evaluation {
        Point point;
        Score score;
        std::vector<double> gradient;  ///< By Parameters::everything.
    };
    /// The same without a focus, and at no cost for the last two points. Valid until the next call.
    const Evaluation& evaluation_at(const Point& point);
    /// Speeds up evaluations that differ from this point only in these branches and in how they are joined.
    void focus(const Point& point, std::span<const int> nodes);
    void unfocus();

    double exact_log_likelihood(const Point& point);

    /// Whether the surrogate is the pruning kernel, or else the survivor kernel.
    [[nodiscard]] bool prunes() const;

private:
    /// The families that are too large for any bound. They enter the surrogate by the exact kernel, with a
    /// gradient by differences. Only a fit waits for that with a free topology or many coordinates.
    struct LargestFamilies {
        LargestFamilies(Table families, int classes, const Team& team)
            : table(std::move(families)),
              rows(table),
              kernel(rows, {}, classes, ExactKernel::Cache::values, team) {}
        Table table;
        Rows rows;
        ExactKernel kernel;
    };

    void make_surrogate(const std::vector<int>& bounds, std::span<const Precision> precisions);
    [[nodiscard]] bool sets_largest_apart() const;
    double of_largest(const Point& point);

    const Parameters& parameters_;
    const Rows& rows_;
    DensityOptions options_;
    ExactKernel exact_;
    std::vector<int> bounds_;
    std::optional<Point> single_at_;  ///< Where the families in single precision were picked, if any are.
    std::unique_ptr<Surrogate> surrogate_;
    std::optional<LargestFamilies> largest_;
    double prior_power_ = 1;
    std::array<Evaluation, 2> recent_;
};

}  // namespace genetide
