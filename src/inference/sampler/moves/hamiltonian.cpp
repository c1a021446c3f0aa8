// All continuous parameters at once, along a leapfrog trajectory.
//
// With the precision L L', the momentum p is standard normal, a kick adds a multiple of L^-1 times the
// gradient to it, and a drift adds a multiple of L'^-1 p to the coordinates. Both are shears, so volume is
// kept, and with p negated the end leads back to the start, for any gradient that is a function of the point.
// L depends on nothing that moves. All this is in the coordinates of a chart, so the Hastings ratio is that
// of the momentum's densities times that of the chart's Jacobians.
//
// For a step h the multiples are tan(h / 2) and sin(h), in place of the usual h / 2 and h. For a normal
// distribution with that precision, wherever its centre, the three shears are then exactly its rotation by h.
// So only the posterior's departure from it limits the step, and where there is little, one gradient gives a
// new draw.
//
// A step that suits most of the posterior diverges in its stiff places, and a chain would stick there. So a
// trajectory that diverges may be tried again with finer steps. Its end is proposed only if the coarse steps
// diverge on the way back too, which makes both ways equally likely (delayed rejection: Modi, Barnett and
// Carpenter 2024). The range of the energy, which defines a divergence, is the same in both directions.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "inference/sampler/move.hpp"

namespace genetide {
namespace {

constexpr double most_leaps = 100;
/// A trajectory along which the energy has a wider range has met a place that is too stiff for its step.
constexpr double most_energy_range = 15;
constexpr int refinement_of_step = 3;

double squared_norm(const std::vector<double>& x) {
    return std::inner_product(x.begin(), x.end(), x.begin(), 0.0);
}

struct Particle {
    Point point;
    Score score;
    std::vector<double> place;
    std::vector<double> force;  ///< L^-1 times the gradient.
    std::vector<double> momentum;
};

struct Dynamics {
    const MoveContext& context;
    const Metric& metric;
    Chart chart;
    Refinement* refinement;

    [[nodiscard]] double energy(const Particle& particle) const {
        return squared_norm(particle.momentum) / 2 - context.density.objective(particle.score) -
               chart.log_jacobian(particle.place);
    }

    /// The end with its momentum negated, or nothing if the trajectory diverges.
    [[nodiscard]] std::optional<Particle> follow(Particle particle, int leaps, double step,
                                                 bool is_observed) const {
        const Selection all = context.parameters().everything(particle.point.tree);
        const auto half_kick = [&] {
            for (std::size_t i = 0; i < particle.force.size(); ++i)
                particle.momentum[i] += std::tan(step / 2) * particle.force[i];
        };
        double lowest = energy(particle);
        double highest = lowest;
        for (int leap = 1; leap <= leaps; ++leap) {
            half_kick();
            for (std::size_t i = 0; const double drift : metric.unwhiten(particle.momentum))
                particle.place[i++] += std::sin(step) * drift;
            chart.place(particle.place, particle.point);
            std::vector<double> gradient;
            if (leap < leaps) {
                particle.score = context.density.surrogate(particle.point, all, gradient);
            } else {  // The next trajectory most likely starts from one of the two ends.
                const Density::Evaluation& evaluation = context.density.evaluation_at(particle.point);
                particle.score = evaluation.score;
                gradient = evaluation.gradient;
            }
            if (particle.score.log_prior == log_zero) return std::nullopt;
            gradient = chart.gradient(particle.place, std::move(gradient));
            particle.force = metric.whiten(gradient);
            half_kick();
            const double now = energy(particle);
            lowest = std::min(now, lowest);
            highest = std::max(now, highest);
            if (!(highest - lowest < most_energy_range)) return std::nullopt;
            if (is_observed && refinement != nullptr && leap % 2 == 0)
                refinement->observe(context.parameters(), context.tuning.mass.curvature, particle.point,
                                    particle.place, gradient);
        }
        for (double& p : particle.momentum) p = -p;
        return particle;
    }
};

std::optional<Proposal> leapfrog(Point& point, const MoveContext& context) {
    // A quarter of a period decorrelates a normal distribution; half of one would only mirror the point and
    // leave its likelihood as it was. Where steps must be short the posterior is not normal, and its bent
    // ridges need longer. A shorter step now and then gets out of places stiffer than the peak.
    const double roughness = std::clamp((0.6 - context.step) / 0.3, 0.0, 1.0);
    const double duration = 1.3 + (0.6 + 1.5 * roughness) * context.random.uniform();
    const int leaps =
        static_cast<int>(std::min(std::ceil(duration / std::min(context.step, 1.9)), most_leaps));
    const double step =
        std::min(duration / leaps, context.step) *
        (context.random.uniform() < 0.05 ? 0.25 : 1 + roughness * (0.6 * context.random.uniform() - 0.3));

    const Dynamics dynamics{context,
                            context.tuning.mass.metric(context.parameters(), point.tree, point.globals),
                            context.tuning.mass.chart(context.parameters(), point),
                            roughness > 0 ? context.tuning.refinement : nullptr};
    const Density::Evaluation& evaluation = context.density.evaluation_at(point);
    if (evaluation.score.log_prior == log_zero) return std::nullopt;
    Particle start{point,
                   evaluation.score,
                   dynamics.chart.read(point),
                   {},
                   std::vector<double>(evaluation.gradient.size())};
    start.force = dynamics.metric.whiten(dynamics.chart.gradient(start.place, evaluation.gradient));
    for (double& p : start.momentum) p = context.random.normal();

    auto end = dynamics.follow(start, leaps, step, true);
    const bool is_retry = !end;
    if (is_retry && context.random.uniform() < 1.0 / refinement_of_step) {
        end = dynamics.follow(start, leaps * refinement_of_step, step / refinement_of_step, false);
        if (end && dynamics.follow(*end, leaps, step, false)) return std::nullopt;
    }
    if (!end) return std::nullopt;
    point = std::move(end->point);
    return Proposal{{(squared_norm(start.momentum) - squared_norm(end->momentum)) / 2,
                     dynamics.chart.log_jacobian(end->place) - dynamics.chart.log_jacobian(start.place)},
                    true,
                    end->score,
                    is_retry};
}

}  // namespace

void add_hamiltonian_move(const Parameters& parameters, Moves& moves) {
    const bool is_hierarchical = parameters.globals().size() > parameters.globals().without_spreads();
    if (parameters.globals().without_spreads() + parameters.per_branch() > 0)
        moves.push_back(
            {"Hamiltonian", leapfrog, 1, is_hierarchical ? 0.1 : 0.4, is_hierarchical ? 0.75 : 0.87});
}

}  // namespace genetide
