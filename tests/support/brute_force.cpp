#include "support/brute_force.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "input/table.hpp"

namespace genetide::test {
namespace {

using Vector = BruteForce::Vector;
using Matrix = BruteForce::Matrix;

/// exp(Q) by scaling and squaring. With the diagonal shifted no term is negative, so that even the smallest
/// entries are accurate.
Eigen::MatrixXd exponential_of_generator(const Rates& events, int size) {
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
    return sum;
}

Eigen::MatrixXd genome_duplication(const Wgd& wgd, int size) {
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(size, size);
    for (int n = 0; n < size; ++n) {
        const int copies = n * (wgd.copies - 1);
        double chance = std::pow(1 - wgd.retention, copies);
        for (int kept = 0; kept <= copies && n + kept < size; ++kept) {
            result(n, n + kept) = chance;
            chance *= wgd.retention / (1 - wgd.retention) * (copies - kept) / (kept + 1);
        }
    }
    return result;
}

Eigen::MatrixXd whole_branch(const Evolution& evolution, int node, int k, double length, int size) {
    std::vector<Wgd> wgds = evolution.wgds;
    std::ranges::sort(wgds, std::greater(), &Wgd::age);
    Eigen::MatrixXd result = Eigen::MatrixXd::Identity(size, size);
    for (const Wgd& wgd : wgds) {
        if (wgd.node != node) continue;
        result = result * exponential_of_generator(evolution.rates(node, k) * (length - wgd.age), size) *
                 genome_duplication(wgd, size);
        length = wgd.age;
    }
    return result * exponential_of_generator(evolution.rates(node, k) * length, size);
}

Matrix by_rows(const Eigen::MatrixXd& sum) {
    const auto size = static_cast<int>(sum.rows());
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
    if (model.has_two_states) return normalised({1, own.root_mean});
    Vector result(size, 1);
    for (int n = 0; n + 1 < size; ++n) {
        const double ratio = model.root_follows_rates
                                 ? (own.rates.transfer + n * own.rates.duplication) / own.rates.loss
                                 : (own.root_mean + n * own.root_dispersion) / (1 + own.root_dispersion);
        result[n + 1] = result[n] * ratio / (n + 1);
    }
    for (int n = size - 1; n > 0; --n) {
        double poisson = 1;
        for (int singles = 1; singles <= n; ++singles)
            result[n] += result[n - singles] * (poisson *= own.root_singles / singles);
    }
    return normalised(result);
}

double dot_product(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

BruteForce::BruteForce(Model model, State state, int most_copies)
    : model_(std::move(model)), state_(std::move(state)), size_(model_.has_two_states ? 2 : most_copies + 1) {
    const Tree& tree = state_.tree;
    const std::vector<int> complete_row(tree.leaf_count, 0);
    Vector weights;
    const Evolution evolution = model_.evolution(state_);
    for (const Rates& events : evolution.errors)
        errors_.push_back(by_rows(exponential_of_generator(events, size_)));
    for (int k = 0; k < model_.classes; ++k) {
        RateClass& added = classes_.emplace_back();
        added.root = root_probabilities(model_, evolution.classes[k], size_);
        added.transitions.resize(tree.size());
        for (int node = 0; node < tree.size(); ++node) {
            if (node == tree.root) continue;
            added.transitions[node] = by_rows(whole_branch(evolution, node, k, tree[node].length, size_));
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
    if (errors_.empty()) return result;
    Vector with_errors;
    for (const Vector& from_genes : errors_[genome]) with_errors.push_back(dot_product(from_genes, result));
    return with_errors;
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

/// A number for all that the filter needs to know: genes up to min_genes, and two bits. They say whether one
/// genome and a second have any, or with --both-sides the two sides.
int BruteForce::tally(int genes, unsigned places) const {
    return 4 * std::min(genes, model_.observation.min_genes) + static_cast<int>(places);
}

/// P(tally below the node | n genes there), by tally and n; times the genes at the node `weighted`.
Matrix BruteForce::tallies(const RateClass& rates, Row row, int node, int weighted) const {
    const Matrix zero(tally(model_.observation.min_genes, 3) + 1, Vector(size_, 0));
    const std::vector<int>& one_side = model_.observation.one_side;
    const auto joined = [&](unsigned a, unsigned b) {
        return one_side.empty() && a > 0 && b > 0 ? 3U : a | b;
    };
    Matrix result = zero;
    if (state_.tree.is_leaf(node) && row[node] != missing_count) {
        for (int count = 0; count < size_; ++count) {
            const Vector chance = found(node, count);
            for (int n = 0; n < size_; ++n)
                result[tally(count, count == 0 ? 0 : 1 + std::ranges::count(one_side, node))][n] += chance[n];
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
                    merged[tally(a / 4 + b / 4, joined(a % 4, b % 4))][n] += result[a][n] * top;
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
        if ((t / 4 >= filter.min_genes && (t % 4 == 3 || filter.min_genomes == 0)) == passes) {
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
