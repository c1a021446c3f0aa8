// All continuous parameters at once, along a leapfrog trajectory.
//
// With the precision L L', the momentum p is standard normal, a kick adds L^-1 times the gradient to it, and
// a drift adds L'^-1 p to the coordinates. Both are shears, so volume is kept, and with p negated the end
// leads back to the start, for any gradient that is a function of the point. L depends on nothing that moves.
// The Hastings ratio is therefore that of the momentum's densities.
#include <algorithm>
#include <cmath>

#include "fit/factorise.hpp"
#include "sampler/move.hpp"

namespace genetide {
namespace {

constexpr double most_leaps = 100;

std::optional<Proposal> leapfrog(Point& point, const MoveContext& context) {
    Density& density = context.density;
    const Selection all = context.parameters().everything(point.tree);
    std::vector<double> gradient;
    Score score = density.surrogate(point, all, gradient);
    const auto size = static_cast<Eigen::Index>(gradient.size());
    const auto factor = factorise(context.guide.curvature.precision(context.parameters(), point, all), size);
    Eigen::VectorXd momentum(size);
    for (double& p : momentum) p = context.random.normal();
    const double first_kinetic = momentum.squaredNorm() / 2;
    const double first_energy = first_kinetic - density.guide(score);

    // A quarter of a period decorrelates a normal distribution; half of one would only mirror the point and
    // leave its likelihood as it was. A shorter step now and then gets out of places stiffer than the peak.
    const double duration = 1.1 + 0.9 * context.random.uniform();
    const double longest = std::min(context.step, 0.9);
    const int leaps = static_cast<int>(std::min(std::ceil(duration / longest), most_leaps));
    const double step = std::min(duration / leaps, longest) / (context.random.uniform() < 0.05 ? 4 : 1);
    std::vector<double> drift(size);
    const auto half_kick = [&] {
        momentum +=
            step / 2 * factor.matrixL().solve(Eigen::Map<const Eigen::VectorXd>(gradient.data(), size));
    };
    for (int leap = 0; leap < leaps; ++leap) {
        half_kick();
        Eigen::Map<Eigen::VectorXd>(drift.data(), size) = factor.matrixU().solve(momentum);
        all.shift(point, drift, step);
        score = density.surrogate(point, all, gradient);
        half_kick();
        if (!(momentum.squaredNorm() / 2 - density.guide(score) - first_energy < 1e4)) return std::nullopt;
    }
    return Proposal{{first_kinetic - momentum.squaredNorm() / 2}, true, score};
}

}  // namespace

void add_hamiltonian_move(const Parameters& parameters, Moves& moves) {
    if (parameters.globals().without_spreads() + parameters.per_branch() > 0)
        moves.push_back({"Hamiltonian", leapfrog, 1, 0.3, 0.8});
}

}  // namespace genetide
