#include "inference/posterior/globals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "genetide/error.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

double log_derivative_of_value(const Distribution& prior, double x) {
    if (prior.upper() == unbounded) return x;
    return std::log(prior.upper() - prior.lower()) - std::abs(x) - 2 * std::log1p(std::exp(-std::abs(x)));
}

/// What a variate, or its piece of a stick, is multiplied by.
double multiplier(const Variate& variate, std::span<const double> globals) {
    return variate.unit * (variate.times == no_parameter ? 1 : globals[variate.times]) /
           (variate.per == no_parameter ? 1 : globals[variate.per]);
}

bool is_spread(const ParameterTable& table, int parameter) {
    const auto has = [=](const auto& all) {
        return std::ranges::count(all, parameter, &ModelParameter::spread);
    };
    return has(table.globals) + has(table.per_branch) > 0;
}

}  // namespace

double normal_log_density(double x, double deviation) {
    return -x * x / (2 * deviation * deviation) - std::log(deviation * std::sqrt(2 * std::numbers::pi));
}

Globals::Globals(Model model, const Priors& priors, const Tree& tree) : model_(std::move(model)) {
    for (const auto& component : model_.components)
        component->add_variates({model_, priors, tree, model_.dated ? height(tree) : 1}, variates_);
    for (const bool spreads : {false, true}) {
        for (int i = 0; const ModelParameter& own : model_.table.globals) {
            if (own.can_vary() && own.tied_to == no_parameter && is_spread(model_.table, i) == spreads)
                variates_.push_back({own.name,
                                     own.prior.empty() ? Distribution() : priors.named.at(own.prior),
                                     own.typical, i});
            ++i;
        }
    }
    for (int i = 0; const Variate& own : variates_) {
        if (!own.prior.is_fixed() || spread_of(own) != no_parameter) free_.push_back(i);
        if (!is_spread(model_.table, own.parameter)) without_spreads_ = size();
        if (own.below != no_parameter && own.times != own.below) log_normaliser_ += log_room_below(own);
        ++i;
    }
}

/// ln P(the variate is below its limit), where the two have separate priors.
double Globals::log_room_below(const Variate& lower) const {
    constexpr int slices = 1000;
    const Variate& limit = *std::ranges::find(variates_, lower.below, &Variate::parameter);
    double room = 0;
    for (int i = 0; i < slices; ++i)
        room += lower.prior.cdf(limit.unit * limit.prior.quantile((i + 0.5) / slices)) / slices;
    if (room < 1e-3) {
        throw InputError(
            "the priors put duplication above loss, where the root has no equilibrium; give --root "
            "negative-binomial");
    }
    return std::log(room);
}

std::vector<std::vector<int>> Globals::sticks() const {
    std::vector<std::vector<int>> all(model_.table.globals.size());
    for (int i = 0; i < size(); ++i) {
        if (variate(i).stick != no_parameter) all[variate(i).stick].push_back(i);
    }
    std::erase(all, std::vector<int>());
    return all;
}

double Globals::value(int coordinate, double x) const {
    if (spread_of(coordinate) != no_parameter) return x;
    const Distribution& range = variate(coordinate).prior;
    return range.lower() +
           (range.upper() == unbounded ? std::exp(x) : (range.upper() - range.lower()) / (1 + std::exp(-x)));
}

double Globals::coordinate(int coordinate, double value) const {
    if (spread_of(coordinate) != no_parameter) return value;
    const Distribution& range = variate(coordinate).prior;
    return std::log(
        std::max(value - range.lower(), 1e-300) /
        (range.upper() == unbounded ? 1 : std::max(range.upper() - value, 1e-14 * range.upper())));
}

GlobalValues Globals::values(std::span<const double> x) const {
    GlobalValues result{model_.typical_state({}), {-log_normaliser_, 0}};
    std::vector<double>& globals = result.state.globals;
    LogPrior& prior = result.prior;
    std::vector<double> rests(globals.size(), 1);
    int next = 0;
    for (const Variate& own : variates_) {
        double number = own.prior.lower();
        if (spread_of(own) != no_parameter) {
            number = x[next++];
        } else if (!own.prior.is_fixed()) {
            number = value(next, x[next]);
            // Rounding can put a value on the edge of its range, where a density may be infinite.
            const bool is_inside = number > own.prior.lower() && number < own.prior.upper();
            const double of_stick = own.stick == no_parameter ? 0 : std::log(rests[own.stick]);
            prior.density += is_inside ? own.prior.log_density(number) - of_stick : -unbounded;
            prior.jacobian += log_derivative_of_value(own.prior, x[next++]) + of_stick;
        }
        if (own.stick != no_parameter)
            number *= std::exchange(rests[own.stick], rests[own.stick] * (1 - number));
        globals[own.parameter] = number * multiplier(own, globals);
        if (own.below != no_parameter && !(globals[own.parameter] < globals[own.below]))
            prior.density = -unbounded;
    }
    for (const Variate& own : variates_) {
        if (spread_of(own) != no_parameter)
            prior.density += normal_log_density(globals[own.parameter], globals[spread_of(own)]);
    }
    model_.complete(result.state);
    return result;
}

std::vector<double> Globals::coordinates(std::span<const double> globals) const {
    std::vector<double> numbers(variates_.size());
    std::vector<double> rests(globals.size());
    for (auto i = variates_.size(); i-- > 0;) {
        const Variate& own = variates_[i];
        numbers[i] = globals[own.parameter] / multiplier(own, globals);
        if (own.stick != no_parameter) numbers[i] /= rests[own.stick] += numbers[i];
    }
    std::vector<double> x(size());
    for (int i = 0; i < size(); ++i) x[i] = coordinate(i, numbers[free_[i]]);
    return x;
}

std::vector<double> Globals::start(Random& random) const {
    std::vector<double> x;
    for (int i = 0; i < size(); ++i) {
        const Variate& own = variate(i);
        const double typical =
            spread_of(i) != no_parameter
                ? own.typical
                : std::clamp(own.typical, own.prior.quantile(0.002), own.prior.quantile(0.998));
        x.push_back(coordinate(i, typical) + (i < without_spreads_ ? 0.3 * random.normal() : 0));
    }
    return std::isfinite(values(x).prior.total()) ? x : draw_from_prior(random);
}

std::vector<double> Globals::draw_from_prior(Random& random) const {
    std::vector<double> x(size());
    for (int attempt = 0; attempt < 100000; ++attempt) {
        for (int i = 0; i < size(); ++i) x[i] = coordinate(i, variate(i).prior.quantile(random.uniform()));
        const auto globals = values(x).state.globals;
        for (int i = 0; i < size(); ++i) {
            if (spread_of(i) != no_parameter) x[i] = globals[spread_of(i)] * random.normal();
        }
        if (std::isfinite(values(x).prior.total())) return x;
    }
    throw InputError("the priors leave no possible value of the parameters");
}

}  // namespace genetide
