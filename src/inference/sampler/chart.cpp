#include "inference/sampler/chart.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace genetide {
namespace {

/// Below about so many events the prior holds an amount more than the table does.
constexpr double few_events = 2;
/// A share's chart is straight down to about this part of its value at the centre.
constexpr double straight_share = 1.0 / 3;

}  // namespace

Chart::Chart(const Parameters& parameters, Point centre)
    : parameters_(parameters),
      centre_(std::move(centre)),
      all_(parameters.everything(centre_.tree)),
      origin_(all_.read(centre_)) {
    if (parameters.model().has_latent_classes) add_shares();
    if (parameters.factors().empty()) return;
    const auto events = parameters.rough_precisions(centre_, parameters.values(centre_).state, all_.nodes, 0);
    const auto sharing = parameters.sharing_branches(centre_.tree);
    for (int part = parameters.first_factor(); part < parameters.per_branch(); ++part) {
        if (parameters.factor(part).is_real()) continue;
        Kind kind;
        double sum = 0;
        for (std::size_t i = 0; i < all_.nodes.size(); ++i) {
            if (std::ranges::count(sharing, all_.nodes[i]) > 0) continue;
            const std::size_t first = all_.globals + i * parameters.per_branch();
            const double own = events[i].diagonal[part] + 1e-6;
            const double start = inverse_softplus(std::sqrt(own / few_events));
            kind.push_back(
                {first + part, first,
                 parameters.has_lengths() ? parameters.lengths().log_derivative(origin_[first]) : 0, own,
                 start});
            sum += own;
        }
        for (Amount& amount : kind) amount.share /= sum;
        if (!kind.empty()) kinds_.push_back(std::move(kind));
    }
}

void Chart::add_shares() {
    double rest = 1;
    for (const auto& stick : parameters_.globals().sticks()) {
        for (const std::size_t place : stick) {
            shares_.push_back({place, 0, 0, rest * logistic(origin_[place]), 1 / straight_share, 1});
            rest *= logistic(-origin_[place]);
        }
        shares_.push_back({0, 0, 0, rest, 1 / straight_share, 1});
    }
}

double Chart::Amount::step() const { return softplus(start) / (power * logistic(start)); }

Chart::Bend Chart::Amount::at(double argument) const {
    const double per_unit = step();
    const double t = start + per_unit * argument;
    const double root = softplus(t);
    const double turn = logistic(t);
    return {power * std::log(root / softplus(start)), power * per_unit * turn / root,
            per_unit * (1 - turn - turn / root)};
}

double Chart::bend(const Kind& kind, const std::vector<double>& y, std::vector<Bend>& bends) {
    const auto change = [&](const Amount& amount) {
        return y[amount.factor] + amount.per_length * y[amount.length];
    };
    double scale = 0;
    for (const Amount& amount : kind) scale += amount.share * change(amount);
    bends.clear();
    for (const Amount& amount : kind) bends.push_back(amount.at(change(amount) - scale));
    return scale;
}

std::vector<Chart::Bend> Chart::bend_shares(const std::vector<double>& y) const {
    std::vector<Bend> bends;
    double by_earlier = 0;
    for (const Amount& own : shares_) {
        const double change = &own == &shares_.back() ? 0 : y[own.factor];
        by_earlier -= logistic(origin_[own.factor]) * change;
        bends.push_back(own.at(change + by_earlier));
    }
    return bends;
}

// The scale is where the arguments of f have a mean of 0. That mean is a convex function of it, so Newton's
// method gets there from any start.
double Chart::unbend(const Kind& kind, std::vector<double>& changes) {
    const std::vector<double> given = changes;
    double scale = 0;
    for (std::size_t i = 0; i < kind.size(); ++i) scale += kind[i].share * given[i];
    double correction = 1;
    for (int round = 0; round < 100 && std::abs(correction) > 1e-13; ++round) {
        double mean = 0;
        double slope = 0;
        for (std::size_t i = 0; const Amount& amount : kind) {
            const double root = softplus(amount.start) * std::exp((given[i] - scale) / amount.power);
            const double t = inverse_softplus(root);
            const double step = amount.step();
            mean += amount.share * (changes[i++] = (t - amount.start) / step);
            slope += amount.share * root / (amount.power * step * logistic(t));
        }
        scale += correction = mean / slope;
    }
    return scale;
}

double Chart::sum_over_slopes(const Kind& kind, const std::vector<Bend>& bends) {
    double sum = 0;
    for (std::size_t i = 0; i < kind.size(); ++i) sum += kind[i].share / bends[i].slope;
    return sum;
}

double Chart::log_length_change(const Amount& amount, const std::vector<double>& y) const {
    if (!parameters_.has_lengths()) return 0;
    const Lengths& lengths = parameters_.lengths();
    return std::log(lengths.length(origin_[amount.length] + y[amount.length]) /
                    lengths.length(origin_[amount.length]));
}

std::vector<double> Chart::read(const Point& point) const {
    std::vector<double> y = all_.read(point);
    for (std::size_t i = 0; i < y.size(); ++i) y[i] -= origin_[i];
    std::vector<double> changes;
    for (const Kind& kind : kinds_) {
        changes.clear();
        for (const Amount& amount : kind) changes.push_back(y[amount.factor] + log_length_change(amount, y));
        const double scale = unbend(kind, changes);
        for (auto argument = changes.begin(); const Amount& amount : kind)
            y[amount.factor] = scale + *argument++ - amount.per_length * y[amount.length];
    }
    if (shares_.empty()) return y;
    changes.clear();
    double log_rest = 0;
    for (const Amount& own : std::span(shares_).first(shares_.size() - 1)) {
        log_rest -= softplus(point.globals[own.factor]);
        changes.push_back(log_rest + point.globals[own.factor] - std::log(own.share));
    }
    changes.push_back(log_rest - std::log(shares_.back().share));
    unbend(shares_, changes);
    double by_earlier = 0;
    for (std::size_t k = 0; k + 1 < shares_.size(); ++k) {
        const std::size_t place = shares_[k].factor;
        y[place] = (changes[k] - by_earlier) / logistic(-origin_[place]);
        by_earlier -= logistic(origin_[place]) * y[place];
    }
    return y;
}

void Chart::place(const std::vector<double>& y, Point& point) const {
    std::vector<double> shift = y;
    std::vector<Bend> bends;
    for (const Kind& kind : kinds_) {
        const double scale = bend(kind, y, bends);
        for (auto own = bends.begin(); const Amount& amount : kind)
            shift[amount.factor] = scale + own++->value - log_length_change(amount, y);
    }
    bends = bend_shares(y);
    double later = 0;
    for (auto k = shares_.size(); k-- > 0;) {
        const double own = shares_[k].share * std::exp(bends[k].value);
        if (k + 1 < shares_.size())
            shift[shares_[k].factor] = std::log(own / later) - origin_[shares_[k].factor];
        later += own;
    }
    std::copy_n(centre_.globals.begin(), all_.globals, point.globals.begin());
    for (const int node : all_.nodes)
        std::copy_n(centre_.branch(node), point.per_branch(), point.branch(node));
    all_.shift(point, shift);
}

double Chart::log_jacobian(const std::vector<double>& y) const {
    double result = 0;
    std::vector<Bend> bends = bend_shares(y);
    const auto add = [&](const Kind& kind) {
        for (const Bend& own : bends) result += std::log(own.slope);
        result += std::log(sum_over_slopes(kind, bends));
    };
    if (!shares_.empty()) add(shares_);
    for (const Kind& kind : kinds_) {
        bend(kind, y, bends);
        add(kind);
    }
    return result;
}

void Chart::pull_back_shares(const std::vector<double>& y, std::vector<double>& slopes) const {
    const auto bends = bend_shares(y);
    const std::size_t last = shares_.size() - 1;
    const auto piece = [&](std::size_t k) { return shares_[k].share * std::exp(bends[k].value); };
    std::vector<double> later(last + 1);
    for (auto k = last; k-- > 0;) later[k] = later[k + 1] + piece(k + 1);
    const double sum = sum_over_slopes(shares_, bends);
    std::vector<double> by_argument;
    double of_earlier = 0;
    for (std::size_t k = 0; k <= last; ++k) {
        const double own = k < last ? slopes[shares_[k].factor] : 0;
        by_argument.push_back((own - of_earlier * piece(k)) * bends[k].slope +
                              bends[k].log_slope_change * (1 - shares_[k].share / bends[k].slope / sum));
        if (k < last) of_earlier += own / later[k];
    }
    double from_here = by_argument[last];
    for (auto k = last; k-- > 0;) {
        from_here += by_argument[k];
        slopes[shares_[k].factor] = by_argument[k] - logistic(origin_[shares_[k].factor]) * from_here;
    }
}

std::vector<double> Chart::gradient(const std::vector<double>& y, std::vector<double> slopes) const {
    if (!shares_.empty()) pull_back_shares(y, slopes);
    std::vector<Bend> bends;
    for (const Kind& kind : kinds_) {
        bend(kind, y, bends);
        const double sum = sum_over_slopes(kind, bends);
        double by_scale = 0;
        for (auto own = bends.begin(); const Amount& amount : kind) {
            double& slope = slopes[amount.factor];
            if (parameters_.has_lengths())
                slopes[amount.length] -=
                    slope * parameters_.lengths().log_derivative(origin_[amount.length] + y[amount.length]);
            by_scale += slope;
            slope = slope * own->slope + own->log_slope_change * (1 - amount.share / own->slope / sum);
            by_scale -= slope;
            ++own;
        }
        for (const Amount& amount : kind) {
            slopes[amount.factor] += amount.share * by_scale;
            slopes[amount.length] += amount.per_length * slopes[amount.factor];
        }
    }
    return slopes;
}

}  // namespace genetide
