#include "model/prior/forms.hpp"

#include <fmt/format.h>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide {
namespace {

using Form = Distribution::Form;
using std::numbers::pi;

/// Far in a tail an intermediate value may overflow while the result, 0 or 1, is still right.
using TailPolicy =
    boost::math::policies::policy<boost::math::policies::overflow_error<boost::math::policies::ignore_error>,
                                  boost::math::policies::promote_double<false>>;

/// log(x^power) and its derivative, with 0^0 = 1.
double log_power(double x, double power) { return power == 0 ? 0 : power * std::log(x); }
double log_power_derivative(double x, double power) { return power == 0 ? 0 : power / x; }

double standard_normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

/// The rate of a gamma distribution, from its rate, its scale or its mean.
double gamma_rate(double shape, const FormParameter& size) {
    if (size.name == "mean") return shape / size.positive();
    return size.name == "scale" ? 1 / size.positive() : size.positive();
}

Form exponential_form(const FormArguments& given) {
    const double rate = gamma_rate(1, given.parameters[0]);
    const double constant = std::log(rate);
    return {.log_density = [=](double x) { return constant - rate * x; },
            .derivative = [=](double /*x*/) { return -rate; },
            .cdf = [=](double x) { return -std::expm1(-rate * x); }};
}

Form gamma_form(const FormArguments& given) {
    const double shape = given.parameters[0].positive();
    const double rate = gamma_rate(shape, given.parameters[1]);
    const double constant = shape * std::log(rate) - boost::math::lgamma(shape, TailPolicy());
    return {.log_density = [=](double x) { return constant + log_power(x, shape - 1) - rate * x; },
            .derivative = [=](double x) { return log_power_derivative(x, shape - 1) - rate; },
            .cdf =
                [=](double x) {
                    return std::isinf(rate * x) ? 1 : boost::math::gamma_p(shape, rate * x, TailPolicy());
                }};
}

Form inverse_gamma_form(const FormArguments& given) {
    const double shape = given.parameters[0].positive();
    const bool by_mean = given.parameters[1].name == "mean";
    if (by_mean && shape <= 1) throw InputError("an inverse gamma has a mean only if its shape is above 1");
    const double scale = given.parameters[1].positive() * (by_mean ? shape - 1 : 1);
    const double constant = shape * std::log(scale) - boost::math::lgamma(shape, TailPolicy());
    return {
        .log_density =
            [=](double x) { return x == 0 ? -HUGE_VAL : constant - (shape + 1) * std::log(x) - scale / x; },
        .derivative = [=](double x) { return x == 0 ? 0 : (scale / x - shape - 1) / x; },
        .cdf =
            [=](double x) {
                return std::isinf(scale / x) ? 0 : boost::math::gamma_q(shape, scale / x, TailPolicy());
            }};
}

Form lognormal_form(const FormArguments& given) {
    const FormParameter& location = given.parameters[0];
    const double centre = location.name == "median" ? std::log(location.positive()) : location.value;
    const double sd = given.parameters[1].positive();
    const double constant = -std::log(sd * std::sqrt(2 * pi));
    return {
        .log_density =
            [=](double x) {
                if (x == 0) return -HUGE_VAL;
                const double log_x = std::log(x);
                const double z = (log_x - centre) / sd;
                return constant - log_x - z * z / 2;
            },
        .derivative = [=](double x) { return x == 0 ? 0 : -(1 + (std::log(x) - centre) / (sd * sd)) / x; },
        .cdf = [=](double x) { return standard_normal_cdf((std::log(x) - centre) / sd); }};
}

Form positive_normal(double mean, double sd) {
    const double mass = standard_normal_cdf(mean / sd);
    if (mass == 0) throw InputError("the distribution has no mass above 0");
    const double constant = -std::log(sd * std::sqrt(2 * pi)) - std::log(mass);
    return {.log_density = [=](double x) { return constant - (x - mean) * (x - mean) / (2 * sd * sd); },
            .derivative = [=](double x) { return (mean - x) / (sd * sd); },
            .cdf =
                [=](double x) {
                    // The smaller tail is the accurate one.
                    if (x > mean) return 1 - standard_normal_cdf((mean - x) / sd) / mass;
                    return (standard_normal_cdf((x - mean) / sd) - standard_normal_cdf(-mean / sd)) / mass;
                }};
}

Form normal_form(const FormArguments& given) {
    return positive_normal(given.parameters[0].value, given.parameters[1].positive());
}

Form half_normal_form(const FormArguments& given) {
    return positive_normal(0, given.parameters[0].positive());
}

Form half_cauchy_form(const FormArguments& given) {
    const double scale = given.parameters[0].positive();
    const double constant = std::log(2 * scale / pi);
    return {.log_density = [=](double x) { return constant - 2 * std::log(std::hypot(scale, x)); },
            .derivative = [=](double x) { return -2 * x / (scale * scale + x * x); },
            .cdf = [=](double x) { return std::atan(x / scale) * 2 / pi; }};
}

Form beta_form(const FormArguments& given) {
    const double a = given.parameters[0].positive();
    const double b = given.parameters[1].positive();
    const auto log_gamma = [](double x) { return boost::math::lgamma(x, TailPolicy()); };
    const double constant = log_gamma(a + b) - log_gamma(a) - log_gamma(b);
    return {.log_density = [=](double x) { return constant + log_power(x, a - 1) + log_power(1 - x, b - 1); },
            .derivative =
                [=](double x) { return log_power_derivative(x, a - 1) - log_power_derivative(1 - x, b - 1); },
            .cdf = [=](double x) { return boost::math::ibeta(a, b, x, TailPolicy()); },
            .upper = 1};
}

Form uniform_form(const FormArguments& given) {
    if (std::isinf(given.upper)) throw InputError("a uniform distribution needs a finite `upper`");
    const double lower = given.lower;
    const double width = given.upper - lower;
    const double constant = -std::log(width);
    return {.log_density = [=](double /*x*/) { return constant; },
            .derivative = [](double /*x*/) { return 0.0; },
            .cdf = [=](double x) { return (x - lower) / width; },
            .lower = lower,
            .upper = given.upper};
}

Form log_uniform_form(const FormArguments& given) {
    if (given.lower == 0 || std::isinf(given.upper)) {
        throw InputError("a log-uniform distribution needs `lower` above 0 and a finite `upper`");
    }
    const double log_lower = std::log(given.lower);
    const double width = std::log(given.upper) - log_lower;
    const double constant = -std::log(width);
    return {.log_density = [=](double x) { return constant - std::log(x); },
            .derivative = [](double x) { return -1 / x; },
            .cdf = [=](double x) { return (std::log(x) - log_lower) / width; },
            .lower = given.lower,
            .upper = given.upper};
}

}  // namespace

std::vector<FormKind> form_kinds() {
    return {
        {"exponential", exponential_form, {{"mean", "rate", "scale", "lambda"}}},
        {"gamma", gamma_form, {{"shape", "alpha"}, {"scale", "rate", "mean", "beta"}}},
        {"inverse_gamma", inverse_gamma_form, {{"shape", "alpha"}, {"scale", "mean", "beta"}}},
        {"lognormal", lognormal_form, {{"median", "meanlog", "mu"}, {"sdlog", "sigma"}}},
        {"normal", normal_form, {{"mean", "mu"}, {"sd", "sigma"}}},
        {"half_normal", half_normal_form, {{"sd", "sigma", "scale"}}},
        {"half_cauchy", half_cauchy_form, {{"scale"}}},
        {"beta", beta_form, {{"alpha", "shape1"}, {"beta", "shape2"}}},
        {"uniform", uniform_form, {}},
        {"log_uniform", log_uniform_form, {}},
    };
}

double FormParameter::positive() const {
    if (value <= 0) throw input_error("`{}` must be above 0, but is {}", name, value);
    return value;
}

Distribution make_distribution(const FormKind& kind, const FormArguments& arguments) {
    if (arguments.lower < 0) throw InputError("`lower` must not be negative");
    if (arguments.lower >= arguments.upper) throw InputError("`lower` must be below `upper`");
    Form form = kind.make(arguments);
    if (!std::isfinite(form.log_density(std::midpoint(form.lower, std::min(form.upper, form.lower + 1))))) {
        throw InputError("the parameters are too extreme to compute with");
    }
    form.toml = fmt::format("distribution = \"{}\"", kind.name);
    for (const FormParameter& parameter : arguments.parameters) {
        form.toml += fmt::format(", {} = {}", parameter.name, parameter.value);
    }
    return Distribution(std::make_shared<const Form>(std::move(form)))
        .truncated(arguments.lower, arguments.upper);
}

}  // namespace genetide
