#include "sampler/chart.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace genetide {
namespace {

/// Below about so many events the prior holds an amount more than the table does.
constexpr double few_events = 2;

}  // namespace

Chart::Chart(const Parameters& parameters, Point centre)
    : parameters_(parameters),
      centre_(std::move(centre)),
      all_(parameters.everything(centre_.tree)),
      origin_(all_.read(centre_)) {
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
            kind.push_back({first + part, first,
                            parameters.has_lengths() ? parameters.lengths().log_slope(origin_[first]) : 0,
                            own, start, softplus(start) / (2 * logistic(start))});
            sum += own;
        }
        for (Amount& amount : kind) amount.share /= sum;
        if (!kind.empty()) kinds_.push_back(std::move(kind));
    }
}

double Chart::bend(const Kind& kind, const std::vector<double>& y, std::vector<Bend>& bends) {
    const auto change = [&](const Amount& amount) {
        return y[amount.factor] + amount.per_length * y[amount.length];
    };
    double scale = 0;
    for (const Amount& amount : kind) scale += amount.share * change(amount);
    bends.clear();
    for (const Amount& amount : kind) {
        const double t = amount.start + amount.step * (change(amount) - scale);
        const double root = softplus(t);
        const double turn = logistic(t);
        bends.push_back({2 * std::log(root / softplus(amount.start)), 2 * amount.step * turn / root,
                         amount.step * (1 - turn - turn / root)});
    }
    return scale;
}

double Chart::log_length_change(const Amount& amount, const std::vector<double>& y) const {
    if (!parameters_.has_lengths()) return 0;
    const Lengths& lengths = parameters_.lengths();
    return std::log(lengths.length(origin_[amount.length] + y[amount.length]) /
                    lengths.length(origin_[amount.length]));
}

// The scale is where the arguments of f have a mean of 0. That mean is a convex function of it, so Newton's
// method gets there from any start.
std::vector<double> Chart::read(const Point& point) const {
    std::vector<double> y = all_.read(point);
    for (std::size_t i = 0; i < y.size(); ++i) y[i] -= origin_[i];
    for (const Kind& kind : kinds_) {
        std::vector<double> changes;
        double scale = 0;
        for (const Amount& amount : kind)
            scale += amount.share * changes.emplace_back(y[amount.factor] + log_length_change(amount, y));
        double correction = 1;
        for (int round = 0; round < 100 && std::abs(correction) > 1e-13; ++round) {
            double mean = 0;
            double slope = 0;
            for (auto change = changes.begin(); const Amount& amount : kind) {
                const double root = softplus(amount.start) * std::exp((*change++ - scale) / 2);
                const double t = inverse_softplus(root);
                const double argument = (t - amount.start) / amount.step;
                y[amount.factor] = scale + argument - amount.per_length * y[amount.length];
                mean += amount.share * argument;
                slope += amount.share * root / (2 * amount.step * logistic(t));
            }
            scale += correction = mean / slope;
        }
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
    std::copy_n(centre_.globals.begin(), all_.globals, point.globals.begin());
    for (const int node : all_.nodes)
        std::copy_n(centre_.branch(node), point.per_branch(), point.branch(node));
    all_.shift(point, shift);
}

double Chart::log_jacobian(const std::vector<double>& y) const {
    double result = 0;
    std::vector<Bend> bends;
    for (const Kind& kind : kinds_) {
        bend(kind, y, bends);
        double sum = 0;
        for (std::size_t i = 0; i < kind.size(); ++i) {
            result += std::log(bends[i].slope);
            sum += kind[i].share / bends[i].slope;
        }
        result += std::log(sum);
    }
    return result;
}

std::vector<double> Chart::gradient(const std::vector<double>& y, std::vector<double> slopes) const {
    std::vector<Bend> bends;
    for (const Kind& kind : kinds_) {
        bend(kind, y, bends);
        double sum = 0;
        for (std::size_t i = 0; i < kind.size(); ++i) sum += kind[i].share / bends[i].slope;
        double by_scale = 0;
        for (auto own = bends.begin(); const Amount& amount : kind) {
            double& slope = slopes[amount.factor];
            if (parameters_.has_lengths())
                slopes[amount.length] -=
                    slope * parameters_.lengths().log_slope(origin_[amount.length] + y[amount.length]);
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
