#include "job/evidence/reference.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "inference/fit/metric.hpp"

namespace genetide {
namespace {

Eigen::VectorXd normal_vector(Eigen::Index size, Random& random) {
    Eigen::VectorXd result(size);
    for (double& value : result) value = random.normal();
    return result;
}

Eigen::VectorXd as_vector(const std::vector<double>& values) {
    return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

double log_normal_constant() { return -std::log(2 * std::numbers::pi) / 2; }

}  // namespace

/// In the coordinates z it is standard.
struct Reference::Normal {
    Point centre;
    Selection all;
    Metric metric;

    [[nodiscard]] Point point_at(const Eigen::VectorXd& z) const {
        Point point = centre;
        all.shift(point, metric.unwhiten({z.begin(), z.end()}));
        return point;
    }

    [[nodiscard]] double log_density(const Eigen::VectorXd& z) const {
        return metric.log_determinant() + static_cast<double>(z.size()) * log_normal_constant() -
               z.squaredNorm() / 2;
    }

    /// Returns the kinetic energy gained. The normal distribution's own motion is a rotation, so only what
    /// the posterior adds to its force is left to kicks. They are limited, so that no path flies off.
    double travel(Eigen::VectorXd& z, Density& density, const PathShape& shape, bool to_posterior,
                  Random& random) const {
        constexpr double strongest = 30;
        const double kept = std::exp(-shape.step);
        Eigen::VectorXd momentum = normal_vector(z.size(), random);
        const auto rotate = [&, cosine = std::cos(shape.step / 2), sine = std::sin(shape.step / 2)] {
            const Eigen::VectorXd before = z;
            z = cosine * z + sine * momentum;
            momentum = cosine * momentum - sine * before;
        };
        double gained = 0;
        for (int i = 0; i < shape.steps; ++i) {
            const double weight = (to_posterior ? i + 0.5 : shape.steps - i - 0.5) / shape.steps;
            gained -= momentum.squaredNorm() / 2;
            rotate();
            std::vector<double> gradient(z.size());
            density.surrogate(point_at(z), all, gradient);
            const Eigen::VectorXd force = as_vector(metric.whiten(gradient)) + z;
            momentum += shape.step * (weight * force).cwiseMax(-strongest).cwiseMin(strongest);
            rotate();
            gained += momentum.squaredNorm() / 2;
            momentum = kept * momentum + std::sqrt(1 - kept * kept) * normal_vector(z.size(), random);
        }
        return gained;
    }
};

void Reference::Mean::add(std::span<const double> x) {
    values.resize(x.size());
    squares.resize(x.size());
    ++count;
    for (std::size_t i = 0; i < x.size(); ++i) {
        const double change = x[i] - values[i];
        values[i] += change / count;
        squares[i] += change * (x[i] - values[i]);
    }
}

double Reference::Mean::deviation(std::size_t i) const {
    return 1.1 * std::sqrt((squares[i] + 0.01) / count);
}

Reference::Reference(const Parameters& parameters, const Curvature& curvature, std::span<const Draw> sample)
    : parameters_(parameters),
      curvature_(curvature),
      pivot_(parameters.globals().values(curvature.peak().globals).state.globals) {
    const Topologies& allowed = parameters.topologies();
    std::vector<Tree> trees;
    for (const Draw& draw : sample) {
        const Point& point = draw.point;
        globals_.add(relabelled(point.globals));
        const auto keys = allowed.keys(point.tree);
        for (const int node : parameters.everything(point.tree).nodes)
            branches_[keys[node]].add({point.branch(node), point.branch(node + 1)});
        trees.push_back(point.tree);
    }
    if (!allowed.are_one()) topologies_.emplace(trees, allowed.are_rooted());
}

// The precision of a log factor is the data's plus 1 / spread^2, and its mean shrinks with the data's share.
void Reference::follow_spreads(Point& centre, std::vector<double>& precision) const {
    const Globals& globals = parameters_.globals();
    const Selection all = parameters_.everything(centre.tree);
    const auto at_peak = globals.values(curvature_.peak().globals).state.globals;
    const auto typical = globals.values(globals_.values).state.globals;
    const auto own = globals.values(centre.globals).state.globals;
    auto shift = all.read(centre);
    for (std::size_t i = 0; const int spread : parameters_.spreads_of(all)) {
        double& diagonal = precision[i * (shift.size() + 1)];
        double factor = 1;
        if (spread != no_parameter) {
            const double of_data = std::max(diagonal - std::pow(at_peak[spread], -2), 0.0);
            diagonal = of_data + std::pow(own[spread], -2);
            factor = std::min((of_data + std::pow(typical[spread], -2)) / diagonal, 2.0);
        }
        shift[i++] *= factor - 1;
    }
    all.shift(centre, shift);
}

Reference::Normal Reference::normal_at(Point point) const {
    const Selection all = parameters_.everything(point.tree);
    const auto keys = parameters_.topologies().keys(point.tree);
    std::copy_n(globals_.values.begin(), all.globals, point.globals.begin());
    for (const int node : all.nodes) std::ranges::copy(branches_.at(keys[node]).values, point.branch(node));
    auto precision = curvature_.precision(parameters_, point.tree);
    follow_spreads(point, precision);
    return {std::move(point), all, Metric(std::move(precision))};
}

double Reference::log_density_of_rest(const Point& point) const {
    double sum = topologies_ ? topologies_->log_probability(point.tree) : 0;
    for (std::size_t i = parameters_.globals().without_spreads(); i < point.globals.size(); ++i) {
        const double deviation = globals_.deviation(i);
        sum += log_normal_constant() - std::log(deviation) -
               std::pow((point.globals[i] - globals_.values[i]) / deviation, 2) / 2;
    }
    return sum;
}

/// The coordinates of the same classes, numbered like the pivot's.
std::vector<double> Reference::relabelled(const std::vector<double>& x) const {
    const auto before = parameters_.globals().values(x).state.globals;
    auto after = before;
    parameters_.model().relabel(after, pivot_);
    return after == before ? x : parameters_.globals().coordinates(after);
}

// The posterior of K interchangeable classes has K! equal parts, one for each way to number them. The
// evidence is K! times the mass of the part whose numbers follow the pivot's.
double Reference::log_prior(const Point& point) const {
    const Model& model = parameters_.model();
    double sum = parameters_.values(point).prior.total();
    if (!std::isfinite(sum) || relabelled(point.globals) != point.globals) return log_zero;
    for (int k = 2; k <= model.classes && model.classes_have_own_rates; ++k) sum += std::log(k);
    return sum;
}

double Reference::from_reference(Density& density, const PathShape& shape, Random& random) const {
    Point point{topologies_ ? topologies_->draw(random) : curvature_.peak().tree, globals_.values,
                curvature_.peak().branches};
    for (std::size_t i = parameters_.globals().without_spreads(); i < point.globals.size(); ++i)
        point.globals[i] += globals_.deviation(i) * random.normal();
    const Normal normal = normal_at(point);
    Eigen::VectorXd z = normal_vector(normal.metric.size(), random);
    double ratio = -log_density_of_rest(point) - normal.log_density(z);
    ratio -= normal.travel(z, density, shape, true, random);
    point = normal.point_at(z);
    ratio += log_prior(point);
    if (std::isfinite(ratio) && density.power() != 0) ratio += density.exact_log_likelihood(point);
    return std::isfinite(ratio) ? ratio : log_zero;
}

double Reference::from_posterior(Density& density, const PathShape& shape, Draw draw, Random& random) const {
    Point& point = draw.point;
    point.globals = relabelled(point.globals);
    const double of_rest = log_density_of_rest(point);
    if (of_rest == log_zero) return HUGE_VAL;
    const Normal normal = normal_at(point);
    Point from_centre = point;
    normal.all.shift(from_centre, normal.all.read(normal.centre), -1);
    Eigen::VectorXd z = as_vector(normal.metric.standardise(normal.all.read(from_centre)));
    const double gained = normal.travel(z, density, shape, false, random);
    const double ratio = log_prior(point) + draw.log_likelihood - of_rest - normal.log_density(z) + gained;
    return std::isfinite(ratio) ? ratio : HUGE_VAL;
}

}  // namespace genetide
