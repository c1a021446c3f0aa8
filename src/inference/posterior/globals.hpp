// The coordinates and the prior of the parameters that belong to no single branch.
#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "model/process/component.hpp"

namespace genetide {

struct LogPrior {
    double density = 0;   ///< Of the parameters as they are logged.
    double jacobian = 0;  ///< What that lacks to be the density of the coordinates.

    [[nodiscard]] double total() const { return density + jacobian; }
};

struct GlobalValues {
    State state;
    LogPrior prior;
};

/// Each variate that its prior does not fix has a coordinate: a logarithm, a logit if its range has two ends,
/// or itself if it is real.
class Globals {
public:
    /// `tree` counts only if it is dated. Throws InputError if the priors leave the model no room.
    Globals(Model model, const Priors& priors, const Tree& tree);

    [[nodiscard]] int size() const { return static_cast<int>(free_.size()); }
    /// Spreads come last. A gradient is never taken by them: their joint mode with what they spread can be
    /// at 0.
    [[nodiscard]] int without_spreads() const { return without_spreads_; }
    [[nodiscard]] const Variate& variate(int coordinate) const { return variates_[free_[coordinate]]; }
    /// The parameter that is the standard deviation of a real coordinate; no_parameter for the others.
    [[nodiscard]] int spread_of(int coordinate) const { return spread_of(variate(coordinate)); }
    /// Per stick, the coordinates of its fractions.
    [[nodiscard]] std::vector<std::vector<int>> sticks() const;
    /// The value that a variate's prior is for, and back.
    [[nodiscard]] double value(int coordinate, double x) const;
    [[nodiscard]] double coordinate(int coordinate, double value) const;

    /// The state has no tree.
    [[nodiscard]] GlobalValues values(std::span<const double> x) const;
    /// The reverse, for State::globals. A value beyond its prior's range gets a coordinate near that end.
    [[nodiscard]] std::vector<double> coordinates(std::span<const double> globals) const;
    /// Plausible for most tables, and different for each stream.
    [[nodiscard]] std::vector<double> start(Random& random) const;
    [[nodiscard]] std::vector<double> draw_from_prior(Random& random) const;

private:
    [[nodiscard]] int spread_of(const Variate& own) const {
        return model_.table.globals[own.parameter].spread;
    }
    [[nodiscard]] double log_room_below(const Variate& lower) const;

    Model model_;
    std::vector<Variate> variates_;
    std::vector<int> free_;
    int without_spreads_ = 0;
    double log_normaliser_ = 0;
};

double normal_log_density(double x, double deviation);

}  // namespace genetide
