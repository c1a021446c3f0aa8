#include "model/process/gene_total.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace genetide {
namespace {

void multiply_series(double* product, const double* factor, int terms) {
    for (int j = terms - 1; j >= 0; --j) {
        double sum = 0;
        for (int i = 0; i <= j; ++i) sum += product[i] * factor[j - i];
        product[j] = sum;
    }
}

/// Turns derivatives by the terms of x times `factor` into derivatives by the terms of x.
void pull_back(double* derivatives, const double* factor, int terms) {
    for (int i = 0; i < terms; ++i) {
        double sum = 0;
        for (int j = i; j < terms; ++j) sum += derivatives[j] * factor[j - i];
        derivatives[i] = sum;
    }
}

/// The sum of `derivatives` times the terms of 1 - f.
double dot_with_complement(const std::vector<double>& derivatives, const double* f, double not_f) {
    return derivatives[0] * not_f -
           std::inner_product(derivatives.begin() + 1, derivatives.end(), f + 1, 0.0);
}

}  // namespace

GeneTotal::GeneTotal(const Tree& tree, const Coefficients& coefficients)
    : chained_(coefficients.upper.empty() ? Tree() : chained(tree, coefficients.upper_nodes)),
      tree_(coefficients.upper.empty() ? tree : chained_),
      coefficients_(coefficients),
      order_(tree_.postorder()),
      not_foot_(tree_.size()),
      not_top_(tree_.size()) {}

GeneTotal::Descendants GeneTotal::descendants(const BranchChain& chain, int terms) {
    const Tree leaf{{Node()}, 1, 0};
    const Coefficients coefficients{
        1, {chain.front()}, {1}, std::vector<int>(chain.size() - 1), {chain.begin() + 1, chain.end()}};
    GeneTotal total(leaf, coefficients);
    total.expand(terms, std::array{Role::counted});
    const double* const of_one = total.series(total.tree_.root, top);
    return {{of_one, of_one + terms}, {total.probabilities_.begin(), total.probabilities_.end()}};
}

// h = f r^(copies - 1), where now r = 1 - retention + retention f.
void GeneTotal::duplicate_genome(int node) {
    const Branch& branch = coefficients_.at(node, rate_class_);
    const double* f = series(node, foot);
    double* r = series(node, reciprocal);
    for (int j = 0; j < terms_; ++j) r[j] = branch.retention * f[j] + (j == 0 ? 1 - branch.retention : 0);
    std::copy_n(f, terms_, series(node, top));
    for (int copy = 1; copy < branch.copies; ++copy)
        multiply_series(series(node, top), r, static_cast<int>(terms_));
    not_top_[node] = FoundCopies(branch, not_foot_[node], f[0]).any;
}

void GeneTotal::pull_back_duplication(int node, std::vector<double>& by_top, BranchDerivative& derivative) {
    const Branch& branch = coefficients_.at(node, rate_class_);
    const int terms = static_cast<int>(terms_);
    for (int copy = 2; copy < branch.copies; ++copy)
        pull_back(by_top.data(), series(node, reciprocal), terms);
    double* const by_f = series(node, by_foot);
    std::ranges::copy(by_top, by_f);
    pull_back(by_f, series(node, reciprocal), terms);
    pull_back(by_top.data(), series(node, foot), terms);
    for (int j = 0; j < terms; ++j) by_f[j] += by_top[j] *= (branch.copies - 1) * branch.retention;
    derivative.growth = -dot_with_complement(by_top, series(node, foot), not_foot_[node]);
}

void GeneTotal::merge_children(int node) {
    double* f = series(node, foot);
    f[0] = 1;
    not_foot_[node] = 0;
    for (const int child : tree_[node].children) {
        not_foot_[node] += f[0] * not_top_[child];
        multiply_series(f, series(child, top), static_cast<int>(terms_));
    }
}

// r = 1 + q f r, h = p + (1 - p)(1 - q) f r, and dG/dz = gain r df/dz.
void GeneTotal::lift(int node) {
    const Branch& branch = coefficients_.at(node, rate_class_);
    if (branch.is_wgd()) return duplicate_genome(node);
    const double* f = series(node, foot);
    double* r = series(node, reciprocal);
    double* h = series(node, top);
    double* g = series(node, gained);
    const double kept = branch.not_p * branch.not_q;
    r[0] = 1 / (branch.not_q + branch.q * not_foot_[node]);
    h[0] = branch.p + kept * f[0] * r[0];
    not_top_[node] = branch.not_p * not_foot_[node] * r[0];
    g[0] = log_no_gain(thinned(branch, not_foot_[node], f[0]));
    log_[0] += g[0];
    for (int j = 1; j < terms_; ++j) {
        double sum = 0;
        double weighted = 0;
        for (int i = 1; i <= j; ++i) {
            sum += f[i] * r[j - i];
            weighted += i * f[i] * r[j - i];
        }
        r[j] = branch.q * r[0] * sum;
        h[j] = kept * r[0] * sum;
        g[j] = branch.gain * weighted / j;
        log_[j] += g[j];
    }
}

void GeneTotal::expand(int terms, std::span<const Role> roles) {
    terms_ = terms;
    store_.assign(order_.size() * series_count * terms_, 0);
    log_.assign(terms_, 0);
    for (const int node : order_) {
        if (tree_.is_leaf(node)) {
            not_foot_[node] = roles[node] == Role::ignored ? 0 : 1;
            series(node, foot)[0] = 1 - not_foot_[node];
            if (roles[node] == Role::counted && terms > 1) series(node, foot)[1] = 1;
        } else {
            merge_children(node);
        }
        lift(node);
    }
    // The function is exp(G), so j P(j) is the sum of i G(i) P(j - i). P(0) may underflow where later terms
    // do not. So they start too high by a factor, which is taken out again as they grow.
    double log_excess = std::clamp(-600 - log_[0], 0.0, 1e7);
    const auto take_out = [&](double log_factor) {
        for (long double& term : probabilities_) term *= std::exp(-log_factor);
        log_excess -= log_factor;
    };
    probabilities_.assign(terms_, 0);
    probabilities_[0] = std::exp(log_[0] + log_excess);
    for (int j = 1; j < terms; ++j) {
        for (int i = 1; i <= j; ++i) probabilities_[j] += i * log_[i] * probabilities_[j - i];
        probabilities_[j] /= j;
        if (log_excess > 0 && probabilities_[j] > 1) take_out(std::min(log_excess, 300.0));
    }
    if (log_excess > 0) take_out(log_excess);
}

double GeneTotal::at_least(int genes, int rate_class, std::span<const Role> roles) {
    rate_class_ = rate_class;
    expand(genes, roles);
    const double any = -std::expm1(log_[0]);
    const auto result =
        static_cast<double>(any - std::accumulate(probabilities_.begin() + 1, probabilities_.end(), 0.0L));
    if (result < 1e-4 * any && std::find(roles.begin(), roles.end(), Role::decisive) == roles.end()) {
        return sum_of_tail(genes, roles);
    }
    by_log_.resize(terms_);
    long double below = 0;
    for (int j = 0; j < genes; ++j) {
        below += probabilities_[j];
        by_log_[genes - 1 - j] = -static_cast<double>(below);
    }
    return result;
}

// Where few families with any gene have enough, the difference above cancels, but the terms fall quickly.
double GeneTotal::sum_of_tail(int genes, std::span<const Role> roles) {
    long double sum = 0;
    // The total can cluster at multiples of the number of leaves, so no shorter stretch shows the end.
    const int stretch = std::max(tree_.leaf_count, 8);
    for (int terms = genes + 2 * stretch;; terms *= 2) {
        expand(terms, roles);
        sum = std::accumulate(probabilities_.begin() + genes, probabilities_.end(), 0.0L);
        const long double last = std::accumulate(probabilities_.end() - stretch, probabilities_.end(), 0.0L);
        if (!(last > 1e-14 * sum) || terms > 16 * (genes + stretch)) break;
    }
    by_log_.assign(terms_, 0);
    for (int i = 0; i < terms_; ++i) {
        by_log_[i] = static_cast<double>(
            std::accumulate(probabilities_.begin() + std::max(genes - i, 0), probabilities_.end() - i, 0.0L));
    }
    return static_cast<double>(sum);
}

// dh/df = (1 - p)(1 - q) r^2 and dG/df = gain r. By ln(1 - p), h changes by h - 1. By logit q, h changes
// by q (1 - q)(h - 1) f r and G by gain (f - 1) r. By ln(gain), G changes by G.
void GeneTotal::add_derivatives(double weight, CoefficientDerivatives& derivatives) {
    const int terms = static_cast<int>(terms_);
    std::vector<double> by_top(terms_);
    std::vector<double> by_gained(terms_);
    for (auto at = order_.rbegin(); at != order_.rend(); ++at) {
        const int node = *at;
        const Branch& branch = coefficients_.at(node, rate_class_);
        const double* r = series(node, reciprocal);
        std::fill(by_top.begin(), by_top.end(), 0);
        if (node != tree_.root) {
            const int parent = tree_[node].parent;
            std::copy_n(series(parent, by_foot), terms, by_top.begin());
            for (const int sibling : tree_[parent].children) {
                if (sibling != node) pull_back(by_top.data(), series(sibling, top), terms);
            }
        }
        BranchDerivative derivative;
        if (branch.is_wgd()) {
            pull_back_duplication(node, by_top, derivative);
            derivatives.at(node, rate_class_).add(derivative, weight);
            continue;
        }
        derivative.survival = -dot_with_complement(by_top, series(node, top), not_top_[node]);
        derivative.gain = std::inner_product(by_log_.begin(), by_log_.end(), series(node, gained), 0.0);
        by_gained = by_log_;
        pull_back(by_gained.data(), r, terms);
        pull_back(by_top.data(), r, terms);
        pull_back(by_top.data(), r, terms);
        const double kept = branch.not_p * branch.not_q;
        for (int j = 0; j < terms; ++j)
            series(node, by_foot)[j] = kept * by_top[j] + branch.gain * by_gained[j];
        pull_back(by_top.data(), series(node, foot), terms);
        for (int j = 0; j < terms; ++j) by_top[j] = branch.q * kept * by_top[j] + branch.gain * by_gained[j];
        derivative.growth = -dot_with_complement(by_top, series(node, foot), not_foot_[node]);
        derivatives.at(node, rate_class_).add(derivative, weight);
    }
}

}  // namespace genetide
