#include "fit/ml_ascent.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
#include <stdexcept>

#include "data/tree_edit.hpp"
#include "posterior/density.hpp"

namespace genetide {
namespace {

/// In rough standard errors.
constexpr double near_boundary = 0.3;

/// One run of NLopt's L-BFGS, which moves `point` to the best that it meets.
class Ascent {
public:
    struct Patience {
        int evaluations = 0;
        int window = 0;  ///< Ends when so many evaluations have gained less than the tolerance.
    };

    Ascent(MlLikelihood& likelihood, MlPoint& point, std::span<const int> coordinates,
           const Whitening& whitening, const AscentLimits& limits)
        : likelihood_(likelihood),
          point_(point),
          start_(point),
          coordinates_(coordinates),
          whitening_(whitening),
          limits_(limits),
          optimiser_(nlopt_create(NLOPT_LD_LBFGS, coordinates.size()), nlopt_destroy) {}

    /// The surrogate's value at the end.
    double run(Patience patience) {
        if (coordinates_.empty()) return likelihood_.surrogate(point_);
        if (!optimiser_) throw std::bad_alloc();
        patience_ = patience;
        nlopt_set_min_objective(optimiser_.get(), objective, this);
        nlopt_set_vector_storage(optimiser_.get(), 60);
        std::vector<double> step(coordinates_.size());
        double lowest = 0;
        // A line search that fails for rounding is an ordinary end, so the status tells nothing more.
        if (nlopt_optimize(optimiser_.get(), step.data(), &lowest) == NLOPT_INVALID_ARGS)
            throw std::runtime_error("this build of NLopt lacks L-BFGS, which fit needs");
        if (error_) std::rethrow_exception(error_);
        return bests_.back();
    }

    [[nodiscard]] bool was_cut_short() const {
        return std::ssize(bests_) >= std::max(patience_.evaluations, 1);
    }

private:
    static double objective(unsigned size, const double* step, double* slopes, void* data) {
        auto& self = *static_cast<Ascent*>(data);
        try {
            return self.evaluate({step, step + size}, slopes);
        } catch (...) {  // No exception may pass through C.
            self.error_ = std::current_exception();
            nlopt_force_stop(self.optimiser_.get());
            return 0;
        }
    }

    double evaluate(std::vector<double> step, double* slopes) {
        whitening_.to_coordinates(step);
        MlPoint trial = start_;
        for (std::size_t i = 0; i < step.size(); ++i) trial.x[coordinates_[i]] += step[i];
        std::vector<double> gradient;
        const double value = likelihood_.surrogate(trial, coordinates_, gradient);
        whitening_.from_coordinates(gradient);
        if (slopes != nullptr) std::ranges::transform(gradient, slopes, std::negate());
        if (bests_.empty() || value > bests_.back()) point_ = std::move(trial);
        bests_.push_back(bests_.empty() ? value : std::max(value, bests_.back()));
        const bool has_stalled = std::ssize(bests_) > patience_.window &&
                                 !(bests_.back() - bests_.rbegin()[patience_.window] > limits_.tolerance);
        if (has_stalled || was_cut_short() || limits_.should_stop()) nlopt_force_stop(optimiser_.get());
        // The line search needs a finite value to turn back from.
        return value == log_zero ? 1e7 : bests_.front() - value;
    }

    MlLikelihood& likelihood_;
    MlPoint& point_;
    MlPoint start_;
    std::span<const int> coordinates_;
    const Whitening& whitening_;
    const AscentLimits& limits_;
    std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser_;
    Patience patience_;
    std::vector<double> bests_;  ///< After each evaluation.
    std::exception_ptr error_;
};

/// The coordinates within `distance` of a boundary, at which the likelihood rises away from it or else not.
std::vector<int> beside_boundaries(MlLikelihood& likelihood, const MlPoint& point, double distance,
                                   bool rising_away) {
    const auto coordinates = point.coordinates();
    std::vector<double> gradient;
    likelihood.surrogate(point, coordinates, gradient);
    std::vector<int> result;
    for (std::size_t i = 0; i < coordinates.size(); ++i) {
        const double away = point.x[coordinates[i]] - point.boundary(coordinates[i]);
        const bool rises = gradient[i] * away > 1e-3 * away * away;
        if (std::abs(away) < distance && rises == rising_away) result.push_back(coordinates[i]);
    }
    return result;
}

/// A boundary that the likelihood rises away from is a saddle, which an ascent is slow to leave.
void leave_saddles(MlLikelihood& likelihood, MlPoint& point) {
    const auto saddles = beside_boundaries(likelihood, point, near_boundary, true);
    if (saddles.empty()) return;
    double value = likelihood.surrogate(point);
    for (const int coordinate : saddles) {
        MlPoint lifted = point;
        lift_off_boundaries(lifted, {&coordinate, 1});
        if (const double there = likelihood.surrogate(lifted); there > value) {
            point = std::move(lifted);
            value = there;
        }
    }
}

}  // namespace

void lift_off_boundaries(MlPoint& point, std::span<const int> coordinates) {
    for (const int i : coordinates) {
        const double away = point.x[i] - point.boundary(i);
        if (std::abs(away) < near_boundary)
            point.x[i] = point.boundary(i) + std::copysign(near_boundary, away);
    }
}

Maximum maximise(MlLikelihood& likelihood, MlPoint start, const AscentLimits& limits) {
    constexpr int most_rounds = 30;
    Maximum result{std::move(start)};
    MlPoint& point = result.point;
    const auto coordinates = point.coordinates();
    const int size = static_cast<int>(coordinates.size());
    result.log_likelihood = likelihood.suit(point);
    Whitening whitening;
    for (int round = 0; round < most_rounds && !result.converged && !limits.should_stop(); ++round) {
        const double before = result.log_likelihood;
        Ascent ascent(likelihood, point, coordinates, whitening, limits);
        // A Hessian costs an evaluation per coordinate, so it is worth having once that many have not done.
        ascent.run({60 + size, std::min(4 + size / 4, 15)});
        leave_saddles(likelihood, point);
        result.log_likelihood = likelihood.suit(point);
        limits.on_round(result.log_likelihood);
        const bool is_still = !(result.log_likelihood - before > 5 * limits.tolerance);
        const bool needs_check = limits.is_checked && size <= most_coordinates_with_information;
        result.converged = is_still && (result.information || !needs_check) && !limits.should_stop();
        if (result.converged) break;
        result.information.reset();
        if (ascent.was_cut_short() || needs_check)
            result.information = observed_information(likelihood, point, limits.should_stop);
        if (result.information) whitening = Whitening(*result.information);
    }
    if (!result.converged) result.information.reset();
    return result;
}

bool interchange_neighbours(MlLikelihood& likelihood, MlPoint& point, const AscentLimits& limits) {
    // An interchange that starts this far below is beyond what its five branches can make up for.
    constexpr double hopeless = 60;
    constexpr double least_gain = 0.01;
    const auto is_free = point.parameters().topologies().free_branches(point.tree);
    const Whitening none;
    likelihood.suit(point);
    double value = likelihood.surrogate(point);
    const double before = value;
    for (int node = 0; node < point.tree.size(); ++node) {
        for (int side = 0; side < 2 && is_free[node] && !limits.should_stop(); ++side) {
            MlPoint other = point;
            Tree& tree = other.tree;
            const int parent = tree[node].parent;
            const auto& siblings = tree[parent].children;
            swap_subtrees(tree, tree[node].children[side], siblings[siblings[0] == node ? 1 : 0]);
            std::vector<int> around{parent, tree[node].children[0], tree[node].children[1]};
            around.insert(around.end(), siblings.begin(), siblings.end());
            const auto coordinates = other.coordinates(around);
            lift_off_boundaries(other, coordinates);
            if (likelihood.surrogate(other) < value - hopeless) continue;
            const double there = Ascent(likelihood, other, coordinates, none, limits).run({40, 3});
            if (there < value + least_gain) continue;
            point = std::move(other);
            value = there;
        }
    }
    return value > before;
}

void settle_on_boundaries(MlLikelihood& likelihood, MlPoint& point) {
    double value = likelihood.surrogate(point);
    const auto near = beside_boundaries(likelihood, point, 10 * near_boundary, false);
    for (const int i : point.coordinates()) {
        if (!point.is_global(i) && std::ranges::find(near, i) == near.end()) continue;
        MlPoint settled = point;
        settled.x[i] = point.boundary(i);
        if (const double there = likelihood.surrogate(settled); there > value - 1e-6) {
            point = std::move(settled);
            value = there;
        }
    }
}

}  // namespace genetide
