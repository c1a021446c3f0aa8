// Families differ in each rate separately. A family has a latent point z in three dimensions, and the
// logarithms of its rates and of its mean at the root are linear in z. K fixed points with free shares stand
// for the distribution of z. They are measured from their mean by share, so the common rates are the
// geometric means over the table's families.
//
// The dispersion at the root follows duplication over loss, as it would near equilibrium. With one shape for
// all classes the root's mean would have to say both how often a family is there and in how many copies, and
// the posterior would be a long bent ridge. It levels off, or a class could hold much of a genome in a tail
// of families too rare for the table to rule out.
//
// The loadings are triangular, as a Cholesky factor is: loss takes the first axis, and each further trait one
// more. Otherwise z could rotate, which leaves a normal distribution as it is but moves its K points, and a
// chain would drift along a ridge of peaks. The logs show the standard deviations and correlations that the
// loadings and shares imply.
#include <fmt/format.h>

#include <bit>
#include <boost/math/special_functions/erf.hpp>
#include <boost/random/sobol.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/process/component.hpp"

namespace genetide {
namespace {

using Points = std::vector<std::vector<double>>;

/// No class has more than so many times a typical family's dispersion at the root.
constexpr double most_dispersion = 4;

/// The first points of Sobol's sequence as normal quantiles, made uncorrelated by Gram and Schmidt. The
/// farthest are drawn in: a class in a corner is often left without families, and then has absurd rates.
Points latent_points(int count) {
    const int dimensions = std::min(count - 1, 3);
    const double cells = std::bit_ceil(static_cast<unsigned>(count));
    const auto quantile = [&](double corner) {
        return std::numbers::sqrt2 * boost::math::erf_inv(2 * corner + 1 / cells - 1);
    };
    boost::random::sobol sequence(dimensions);
    Points points(count, std::vector<double>(dimensions));
    for (int k = 0; k < count; ++k) {
        for (double& z : points[k]) {
            const double corner = k == 0 ? 0 : std::ldexp(static_cast<double>(sequence()), -64);
            z = quantile(corner);
        }
        const double radius =
            std::sqrt(std::inner_product(points[k].begin(), points[k].end(), points[k].begin(), 0.0));
        for (double& z : points[k]) z /= std::max(radius / std::max(-quantile(0), 2.0), 1.0);
    }
    const auto mean = [&](const auto& of) {
        return std::accumulate(points.begin(), points.end(), 0.0,
                               [&](double sum, const auto& z) { return sum + of(z) / count; });
    };
    for (int axis = 0; axis < dimensions; ++axis) {
        const double centre = mean([&](const auto& z) { return z[axis]; });
        for (auto& z : points) z[axis] -= centre;
        for (int other = 0; other < axis; ++other) {
            const double overlap = mean([&](const auto& z) { return z[axis] * z[other]; });
            for (auto& z : points) z[axis] -= overlap * z[other];
        }
        const double deviation = std::sqrt(mean([&](const auto& z) { return z[axis] * z[axis]; }));
        for (auto& z : points) z[axis] /= deviation;
    }
    return points;
}

class LognormalFamilies : public Component {
public:
    explicit LognormalFamilies(Model& model) : points_(latent_points(model.classes)) {
        model.class_points = points_;
        model.shares_are_of_table = model.has_latent_classes = true;
        model.family_words = fmt::format("log-normal variation among families in {} classes", model.classes);
        ParameterTable& table = model.table;
        for (ModelParameter& rate : table.globals) rate.unit += ", typical family";
        const int spread =
            table.add({.name = "loadingSpread", .prior = "loading_spread", .is_logged = false});
        first_share_ = static_cast<int>(table.globals.size());
        for (int k = 1; k <= model.classes; ++k)
            table.add({.name = fmt::format("class{}.share", k),
                       .typical = 1.0 / model.classes,
                       .is_logged = false});
        const auto add = [&](const char* name, const FamilyClass& acts_on,
                             const std::vector<double>& typical) {
            const std::size_t axes = std::min(typical.size(), points_.front().size());
            traits_.push_back({name, acts_on, static_cast<int>(table.globals.size()), axes});
            for (std::size_t axis = 0; axis < axes; ++axis) {
                table.add({.name = fmt::format("{}Loading{}", name, axis + 1),
                           .typical = typical.at(axis),
                           .spread = spread,
                           .transform = ModelParameter::Transform::identity,
                           .is_logged = false});
            }
        };
        if (model.has_duplication) add("duplication", {{1, 0, 0}, 0, 0, 1}, {0.7, 0.7});
        add("loss", {{model.duplication_is_loss ? 1.0 : 0.0, 1, 0}, 0, 0, model.has_duplication ? -1.0 : 0.0},
            {0.7});
        // At the start, the families that are transferred most are also the oldest, and fast ones are young.
        std::vector<double> on_new_axis(traits_.size());
        on_new_axis.push_back(0.7);
        if (model.has_transfer) add("transfer", {{0, 0, 1}, 0, 0, 0}, on_new_axis);
        on_new_axis.front() = -0.7;
        on_new_axis.resize(traits_.size() + 1, 0.7);
        if (model.classes_have_own_roots) add("root", {{0, 0, 0}, 0, 1, 0}, on_new_axis);
        first_summary_ = static_cast<int>(table.globals.size());
        for (const Trait& trait : traits_) table.add({trait.name + "Sd", "of its log among families"});
        for (std::size_t a = 0; a < traits_.size(); ++a) {
            for (std::size_t b = a + 1; b < traits_.size(); ++b) {
                table.add({.name = traits_[a].name + "." + traits_[b].name + "Correlation",
                           .unit = "correlation among families",
                           .transform = ModelParameter::Transform::identity});
            }
        }
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (const Trait& trait : traits_) {
            const auto logs = deviations(state.globals, trait);
            for (std::size_t k = 0; k < logs.size(); ++k) {
                FamilyClass& own = evolution.classes[k];
                own.share = state.globals[first_share_ + k];
                own.root_mean *= std::exp(trait.acts_on.root_mean * logs[k]);
                for (const auto& [name, rate] : rate_kinds)
                    own.rates.*rate *= std::exp(trait.acts_on.rates.*rate * logs[k]);
            }
        }
        for (std::size_t k = 0; const double level : dispersion_levels(state.globals))
            evolution.classes[k++].root_dispersion *= most_dispersion * level;
    }

    void pull_back(const State& state, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        for (std::size_t k = 0; const double level : dispersion_levels(state.globals)) {
            by.globals[first_share_ + k] += derivatives.classes[k].share;
            derivatives.classes[k++].root_dispersion *= 1 - level;
        }
        for (const Trait& trait : traits_) {
            const auto derivative_of = [&](const FamilyClass& own) {
                return (own.rates * trait.acts_on.rates).sum() + own.root_mean * trait.acts_on.root_mean +
                       own.root_dispersion * trait.acts_on.root_dispersion;
            };
            double of_all = 0;
            for (const FamilyClass& own : derivatives.classes) of_all += derivative_of(own);
            for (std::size_t k = 0; k < points_.size(); ++k) {
                const double of_mean = of_all * state.globals[first_share_ + k];
                for (int loading = trait.first_loading;
                     const double z : std::span(points_[k]).first(trait.axes)) {
                    by.globals[first_share_ + k] -= of_mean * state.globals[loading] * z;
                    by.globals[loading++] += (derivative_of(derivatives.classes[k]) - of_mean) * z;
                }
            }
        }
    }

    void add_variates(const PriorContext& context, std::vector<Variate>& variates) const override {
        const int classes = context.model.classes;
        const double concentration = context.priors.number("class_share_concentration");
        for (int k = 0; k < classes; ++k) {
            variates.push_back({.name = fmt::format("class{}.shareStick", k + 1),
                                .prior = stick_fraction(k, classes, concentration),
                                .typical = 1.0 / (classes - k),
                                .parameter = first_share_ + k,
                                .stick = first_share_});
        }
    }

    void derive(std::span<double> globals) const override {
        Points logs;
        for (const Trait& trait : traits_) logs.push_back(deviations(globals, trait));
        const auto covariance = [&](std::size_t a, std::size_t b) {
            double sum = 0;
            for (std::size_t k = 0; k < points_.size(); ++k)
                sum += globals[first_share_ + k] * logs[a][k] * logs[b][k];
            return sum;
        };
        const auto sds = globals.subspan(first_summary_);
        for (std::size_t a = 0; a < logs.size(); ++a) sds[a] = std::sqrt(covariance(a, a));
        for (std::size_t a = 0, next = logs.size(); a < logs.size(); ++a) {
            for (std::size_t b = a + 1; b < logs.size(); ++b)
                sds[next++] = covariance(a, b) / std::max(sds[a] * sds[b], 1e-300);
        }
    }

private:
    /// A number in which families differ.
    struct Trait {
        std::string name;
        FamilyClass acts_on;  ///< The powers with which it enters.
        int first_loading;
        std::size_t axes;  ///< It has a loading on each of the first so many.
    };

    /// Per class, the trait's logarithm less its mean by share.
    [[nodiscard]] std::vector<double> deviations(std::span<const double> globals, const Trait& trait) const {
        std::vector<double> logs;
        const auto loadings = globals.subspan(trait.first_loading, trait.axes);
        for (const auto& z : points_)
            logs.push_back(std::inner_product(loadings.begin(), loadings.end(), z.begin(), 0.0));
        const double mean = std::inner_product(logs.begin(), logs.end(), &globals[first_share_], 0.0);
        for (double& value : logs) value -= mean;
        return logs;
    }

    /// Per class, its dispersion at the root as a share of the most.
    [[nodiscard]] std::vector<double> dispersion_levels(std::span<const double> globals) const {
        std::vector<double> levels(points_.size());
        for (const Trait& trait : traits_) {
            for (std::size_t k = 0; const double deviation : deviations(globals, trait))
                levels[k++] += trait.acts_on.root_dispersion * deviation;
        }
        for (double& level : levels) level = 1 / (1 + (most_dispersion - 1) * std::exp(-level));
        return levels;
    }

    Points points_;
    std::vector<Trait> traits_;
    int first_share_ = 0;
    int first_summary_ = 0;
};

}  // namespace

std::shared_ptr<const Component> lognormal_families(Model& model) {
    return std::make_shared<LognormalFamilies>(model);
}

}  // namespace genetide
