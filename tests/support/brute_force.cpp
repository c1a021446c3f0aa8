#include "support/brute_force.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "data/table.hpp"

namespace genetide::test {
namespace {

using Vector = BruteForce::Vector;
using Matrix = BruteForce::Matrix;

/// exp(Q) by scaling and squaring. With the diagonal shifted no term is negative, so that even the smallest
/// entries are accurate.
Matrix exponential_of_generator(const Rates& events, int size) {
    const double shift = events.transfer + size * (events.duplication + events.loss);
    const int squarings = std::max(4, std::ilogb(shift + 1) + 2);
    const double step = std::ldexp(1, -squarings);
    Eigen::MatrixXd shifted = Eigen::MatrixXd::Zero(size, size);
    for (int n = 0; n < size; ++n) {
        const double gain = n + 1 < size ? events.transfer + n * events.duplication : 0;
        if (n + 1 < size) shifted(n, n + 1) = step * gain;
        if (n > 0) shifted(n, n - 1) = step * n * events.loss;
        shifted(n, n) = step * (shift - gain - n * events.loss);
    }
    Eigen::MatrixXd term = Eigen::MatrixXd::Identity(size, size) * std::exp(-step * shift);
    Eigen::MatrixXd sum = term;
    for (int k = 1; k <= 16; ++k) {
        term = term * shifted;
        term /= k;
        sum += term;
    }
    for (int k = 0; k < squarings; ++k) sum = sum * sum;
    Matrix result(size, Vector(size));
    for (int from = 0; from < size; ++from) {
        for (int to = 0; to < size; ++to) result[from][to] = sum(from, to);
    }
    return result;
}

Vector normalised(Vector values) {
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    for (double& value : values) value /= sum;
    return values;
}

/// From the ratios P(n + 1) / P(n); at equilibrium these are detailed balance.
Vector root_probabilities(const Model& model, const FamilyClass& own, int size) {
    Vector result(size, 1);
    for (int n = 0; n + 1 < size; ++n) {
        const double ratio = model.root_follows_rates
                                 ? (own.rates.transfer + n * own.rates.duplication) / own.rates.loss
                                 : (own.root_mean + n * own.root_dispersion) / (1 + own.root_dispersion);
        result[n + 1] = result[n] * ratio / (n + 1);
    }
    return normalised(result);
}

double dot_product(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

BruteForce::BruteForce(Model model, State state, int most_copies)
    : model_(std::move(model)), state_(std::move(state)), size_(most_copies + 1) {
    const Tree& tree = state_.tree;
    const std::vector<int> complete_row(tree.leaf_count, 0);
    Vector weights;
    const Evolution evolution = model_.evolution(state_);
    for (int k = 0; k < model_.classes; ++k) {
        RateClass& added = classes_.emplace_back();
        added.root = root_probabilities(model_, evolution.classes[k], size_);
        added.transitions.resize(tree.size());
        for (int node = 0; node < tree.size(); ++node) {
            if (node == tree.root) continue;
            added.transitions[node] =
                exponential_of_generator(evolution.rates(node, k) * tree[node].length, size_);
        }
        weights.push_back(evolution.classes[k].share /
                          (model_.shares_are_of_table ? filtered(added, complete_row, true) : 1));
    }
    weights = normalised(weights);
    for (int k = 0; k < classes_.size(); ++k) classes_[k].weight = weights[k];
}

/// P(`count` genes are found | n genes).
Vector BruteForce::found(int genome, int count) const {
    Vector result(size_, count == missing_count ? 1 : 0);
    if (count == missing_count) return result;
    const double share = model_.observation.share_found(genome);
    double probability = std::pow(share, count);
    for (int n = count; n < size_; ++n) {
        result[n] = probability;
        probability *= (1 - share) * (n + 1) / (n + 1 - count);
    }
    return result;
}

/// P(counts below the node, but for those under the child `except` | n genes at the node).
Vector BruteForce::below(const RateClass& rates, Row row, int node, int except) const {
    if (state_.tree.is_leaf(node)) return found(node, row[node]);
    Vector result(size_, 1);
    for (const int child : state_.tree[node].children) {
        if (child == except) continue;
        const Vector foot = below(rates, row, child);
        for (int n = 0; n < size_; ++n) result[n] *= dot_product(rates.transitions[child][n], foot);
    }
    return result;
}

/// P(counts that are not below the node, and n genes at its parent).
Vector BruteForce::top_of_branch(const RateClass& rates, Row row, int node) const {
    const int parent = state_.tree[node].parent;
    Vector result = outside(rates, row, parent);
    const Vector siblings = below(rates, row, parent, node);
    for (int n = 0; n < size_; ++n) result[n] *= siblings[n];
    return result;
}

/// P(counts that are not below the node, and n genes at the node).
Vector BruteForce::outside(const RateClass& rates, Row row, int node) const {
    if (node == state_.tree.root) return rates.root;
    const Vector top = top_of_branch(rates, row, node);
    Vector result(size_, 0);
    for (int from = 0; from < size_; ++from) {
        for (int to = 0; to < size_; ++to) result[to] += top[from] * rates.transitions[node][from][to];
    }
    return result;
}

/// A number for all that the filter needs to know: genes up to min_genes, and genomes up to two.
int BruteForce::tally(int genes, int genomes) const {
    return 3 * std::min(genes, model_.observation.min_genes) + std::min(genomes, 2);
}

/// P(tally below the node | n genes there), by tally and n; times the genes at the node `weighted`.
Matrix BruteForce::tallies(const RateClass& rates, Row row, int node, int weighted) const {
    const Matrix zero(tally(model_.observation.min_genes, 2) + 1, Vector(size_, 0));
    Matrix result = zero;
    if (state_.tree.is_leaf(node) && row[node] != missing_count) {
        for (int count = 0; count < size_; ++count) {
            const Vector chance = found(node, count);
            for (int n = 0; n < size_; ++n) result[tally(count, std::min(count, 1))][n] += chance[n];
        }
    } else {
        result[0].assign(size_, 1);
    }
    for (const int child : state_.tree[node].children) {
        const Matrix foot = tallies(rates, row, child, weighted);
        Matrix merged = zero;
        for (int b = 0; b < foot.size(); ++b) {
            for (int n = 0; n < size_; ++n) {
                const double top = dot_product(rates.transitions[child][n], foot[b]);
                for (int a = 0; a < result.size(); ++a) {
                    merged[tally(a / 3 + b / 3, a % 3 + b % 3)][n] += result[a][n] * top;
                }
            }
        }
        result = merged;
    }
    for (int n = 0; node == weighted && n < size_; ++n) {
        for (Vector& values : result) values[n] *= n;
    }
    return result;
}

double BruteForce::filtered(const RateClass& rates, Row row, bool passes, int weighted) const {
    const Observation& filter = model_.observation;
    const Matrix at_root = tallies(rates, row, state_.tree.root, weighted);
    double sum = 0;
    for (int t = 0; t < at_root.size(); ++t) {
        if ((t / 3 >= filter.min_genes && t % 3 >= filter.min_genomes) == passes) {
            sum += dot_product(rates.root, at_root[t]);
        }
    }
    return sum;
}

double BruteForce::probability(Row row) const {
    double sum = 0;
    for (const RateClass& rates : classes_) {
        sum += rates.weight * dot_product(rates.root, below(rates, row, state_.tree.root));
    }
    return sum;
}

double BruteForce::observable(Row row) const {
    double sum = 0;
    for (const RateClass& rates : classes_) sum += rates.weight * filtered(rates, row, true);
    return sum;
}

double BruteForce::log_likelihood(Row row) const { return std::log(probability(row) / observable(row)); }

Vector BruteForce::class_posterior(Row row) const {
    Vector result;
    for (const RateClass& rates : classes_) {
        result.push_back(rates.weight * dot_product(rates.root, below(rates, row, state_.tree.root)));
    }
    return normalised(result);
}

Vector BruteForce::node_posterior(Row row, int node) const {
    Vector result(size_, 0);
    for (const RateClass& rates : classes_) {
        const Vector above = outside(rates, row, node);
        const Vector inside = below(rates, row, node);
        for (int n = 0; n < size_; ++n) result[n] += rates.weight * above[n] * inside[n];
    }
    return normalised(result);
}

Matrix BruteForce::branch_posterior(Row row, int node) const {
    const double total = probability(row);
    Matrix result(size_, Vector(size_, 0));
    for (const RateClass& rates : classes_) {
        const Vector top = top_of_branch(rates, row, node);
        const Vector foot = below(rates, row, node);
        for (int from = 0; from < size_; ++from) {
            for (int to = 0; to < size_; ++to) {
                result[from][to] +=
                    rates.weight * top[from] * rates.transitions[node][from][to] * foot[to] / total;
            }
        }
    }
    return result;
}

double BruteForce::unobserved_genes(int node) const {
    const std::vector<int> complete_row(state_.tree.leaf_count, 0);
    double sum = 0;
    for (const RateClass& rates : classes_) sum += rates.weight * filtered(rates, complete_row, false, node);
    return sum / observable(complete_row);
}

}  // namespace genetide::test
