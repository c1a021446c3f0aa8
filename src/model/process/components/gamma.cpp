// Families differ in speed: all three rates of a class are scaled by the mean of one of K equally likely
// slices of a gamma distribution with mean 1 (Yang 1994).
#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "model/process/component.hpp"

namespace genetide {
namespace {

std::vector<double> slice_means(double shape, int classes) {
    namespace policies = boost::math::policies;
    using Plain =
        policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>,
                         policies::evaluation_error<policies::ignore_error>>;
    // Beyond these shapes the means no longer change, and the quantiles cannot be computed.
    shape = std::clamp(shape, 1e-4, 1e9);
    // x times the density of shape a is the density of shape a + 1, so that one's mass is a slice's mean.
    std::vector<double> means(classes);
    double below = 0;
    for (int k = 0; k < classes; ++k) {
        double upto = 1;
        if (k + 1 < classes) {
            const double cut = boost::math::gamma_p_inv(shape, (k + 1.0) / classes, Plain());
            upto = boost::math::gamma_p(shape + 1, cut, Plain());
        }
        means[k] = std::max((upto - below) * classes, 1e-100);
        below = upto;
    }
    return means;
}

class GammaFamilies : public Component {
public:
    explicit GammaFamilies(Model& model)
        : classes_(model.classes),
          shape_(model.table.add({.name = "gammaShape", .typical = 1.5, .prior = "gamma_shape"},
                                 "--gamma-shape")) {
        model.family_words = fmt::format("gamma variation among families in {} classes", classes_);
        for (int k = 0; k < classes_; ++k)
            model.class_points.push_back(
                {(2 * k + 1 - classes_) * std::sqrt(3.0 / (classes_ * classes_ - 1))});
    }

    void fill(const State& state, Evolution& evolution) const override {
        const auto means = slice_means(state.globals[shape_], classes_);
        for (int k = 0; k < classes_; ++k) evolution.classes[k].rates = evolution.classes[k].rates * means[k];
    }

    void pull_back(const State& state, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        constexpr double step = 1e-4;
        const auto above = slice_means(state.globals[shape_] * std::exp(step), classes_);
        const auto below = slice_means(state.globals[shape_] * std::exp(-step), classes_);
        for (int k = 0; k < classes_; ++k)
            by.globals[shape_] +=
                derivatives.classes[k].rates.sum() * std::log(above[k] / below[k]) / (2 * step);
    }

private:
    int classes_;
    int shape_;
};

}  // namespace

std::shared_ptr<const Component> gamma_families(Model& model) {
    return std::make_shared<GammaFamilies>(model);
}

}  // namespace genetide
