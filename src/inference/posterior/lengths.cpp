#include "inference/posterior/lengths.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <numeric>

namespace genetide {
namespace {

/// std::lgamma writes to a global.
double log_gamma_of(double x) { return boost::math::lgamma(x); }

}  // namespace

Lengths::Lengths(LengthPrior prior, double scale) : prior_(std::move(prior)), scale_(scale) {
    if (prior_.compound) return;
    lowest_ = prior_.distribution.lower();
    if (std::isfinite(prior_.distribution.upper())) range_ = prior_.distribution.upper() - lowest_;
}

double Lengths::length(double x) const {
    const double root = scale_ * softplus(x / scale_);
    return lowest_ + (range_ > 0 ? -range_ * std::expm1(-root * root / range_) : root * root);
}

double Lengths::coordinate(double length) const {
    const double above = std::max(length - lowest_, 1e-300);
    const double root =
        std::sqrt(range_ > 0 ? -range_ * std::log1p(-std::min(above / range_, 1 - 1e-12)) : above) / scale_;
    return scale_ * inverse_softplus(root);
}

double Lengths::log_jacobian(double x) const {
    const double root = scale_ * softplus(x / scale_);
    return std::log(2 * root * logistic(x / scale_)) - (range_ > 0 ? root * root / range_ : 0);
}

double Lengths::log_derivative(double x) const { return std::exp(log_jacobian(x)) / length(x); }

void Lengths::start(Point& point) const {
    const double low = prior_.distribution.quantile(0.002);
    const double high = prior_.distribution.quantile(0.998);
    const double total = point.tree.total_length();
    for (int node = 0; node < point.tree.size(); ++node) {
        const double wish = point.tree[node].length;
        *point.branch(node) = node == point.tree.root
                                  ? 0
                                  : coordinate(prior_.compound ? wish * std::clamp(total, low, high) / total
                                                               : std::clamp(wish, low, high));
    }
}

double Lengths::sum(const Point& point) const {
    double total = 0;
    for (int node = 0; node < point.tree.size(); ++node)
        total += node == point.tree.root ? 0 : length(*point.branch(node));
    return total;
}

LogPrior Lengths::apply(const Point& point, Tree& tree) const {
    LogPrior result;
    double total = 0;
    double logs = 0;
    for (int node = 0; node < tree.size(); ++node) {
        double& own = tree[node].length;
        own = node == tree.root ? 0 : are_fixed() ? lowest_ : length(*point.branch(node));
        if (node == tree.root || are_fixed()) continue;
        total += own;
        result.jacobian += log_jacobian(*point.branch(node));
        if (!prior_.compound) result.density += prior_.distribution.log_density(own);
        if (prior_.compound && prior_.concentration != 1) logs += std::log(own);
    }
    if (!prior_.compound) return result;
    const double count = tree.size() - 1;
    const double each = prior_.concentration;
    const double shares = log_gamma_of(count * each) - count * log_gamma_of(each) +
                          (each - 1) * (logs - count * std::log(total));
    if (!has_fixed_total()) {
        result.density = prior_.distribution.log_density(total) + shares - (count - 1) * std::log(total);
        return result;
    }
    const double fixed = prior_.distribution.lower();
    const double rate = count * each / fixed;
    const double variates =
        count * (each * std::log(rate) - log_gamma_of(each)) + (each - 1) * logs - rate * total;
    result.density = shares - (count - 1) * std::log(fixed);
    result.jacobian += variates - result.density;
    for (Node& node : tree.nodes) node.length *= fixed / total;
    return result;
}

std::vector<double> Lengths::gradient(const Point& point, std::span<const int> nodes,
                                      std::span<const double> by_log_length) const {
    const double all = (point.tree.size() - 1) * prior_.concentration;
    const double total = prior_.compound ? sum(point) : 0;
    double by_total = 0;
    if (has_fixed_total()) {
        by_total = -all / prior_.distribution.lower() -
                   std::accumulate(by_log_length.begin(), by_log_length.end(), 0.0) / total;
    } else if (prior_.compound) {
        by_total = prior_.distribution.derivative(total) - (all - 1) / total;
    }
    std::vector<double> result;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        const double x = *point.branch(nodes[i]);
        const double own = length(x);
        const double root = scale_ * softplus(x / scale_);
        const double turn = logistic(x / scale_);
        const double of_prior = prior_.compound ? prior_.concentration - 1 + own * by_total
                                                : own * prior_.distribution.derivative(own);
        const double of_jacobian =
            turn / root + (1 - turn) / scale_ - (range_ > 0 ? 2 * root * turn / range_ : 0);
        result.push_back((by_log_length[i] + of_prior) * log_derivative(x) + of_jacobian);
    }
    return result;
}

void Lengths::draw_from_prior(Point& point, Random& random) const {
    if (are_fixed()) return;
    std::vector<double> drawn(point.tree.size());
    for (double& own : drawn)
        own = prior_.compound ? random.gamma(prior_.concentration)
                              : prior_.distribution.quantile(random.uniform());
    drawn[point.tree.root] = 0;
    double factor = 1;
    if (has_fixed_total()) {
        factor = prior_.distribution.lower() / (prior_.concentration * (point.tree.size() - 1));
    } else if (prior_.compound) {
        factor =
            prior_.distribution.quantile(random.uniform()) / std::accumulate(drawn.begin(), drawn.end(), 0.0);
    }
    for (int node = 0; node < point.tree.size(); ++node)
        *point.branch(node) = node == point.tree.root ? 0 : coordinate(factor * drawn[node]);
}

}  // namespace genetide
