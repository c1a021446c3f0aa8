#include "history/checks/trait_null.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

constexpr int motions = 4000;
constexpr int kept_motions = 500;

}  // namespace

// Each branch is longer by the mean length. Else one wrong count between two near-identical genomes would
// outweigh the rest of the tree.
BrownianTree::BrownianTree(const Tree& tree, const std::vector<double>& values)
    : tree_(tree),
      postorder_(tree.postorder()),
      is_known_(tree.leaf_count),
      variances_(tree.size(), INFINITY) {
    for (const Node& node : tree.nodes)
        lengths_.push_back(static_cast<float>(1 + node.length * (tree.size() - 1) / tree.total_length()));
    for (const int node : postorder_) {
        float precision = 0;
        for (const int child : tree[node].children) precision += 1 / (variances_[child] + lengths_[child]);
        if (precision > 0) variances_[node] = 1 / precision;
        if (!tree.is_leaf(node)) continue;
        is_known_[node] = std::isnan(values[node]) ? 0 : 1;
        if (is_known_[node] > 0) variances_[node] = 0;
    }
}

Eigen::MatrixXf BrownianTree::deviations(const Eigen::MatrixXf& at_leaves) const {
    const Eigen::VectorXf means = at_leaves * is_known_ / is_known_.sum();
    return (at_leaves.colwise() - means) * is_known_.asDiagonal();
}

Eigen::MatrixXf BrownianTree::ascend(const Eigen::MatrixXf& at_leaves, Eigen::MatrixXf& contrasts) const {
    Eigen::MatrixXf means = Eigen::MatrixXf::Zero(at_leaves.rows(), tree_.size());
    means.leftCols(tree_.leaf_count) = at_leaves;
    contrasts.setZero(at_leaves.rows(), tree_.leaf_count);
    for (int next = 0; const int node : postorder_) {
        // The children join one by one, and all but the first give a contrast with those before.
        for (float precision = 0; const int child : tree_[node].children) {
            const float variance = variances_[child] + lengths_[child];
            if (std::isinf(variance)) continue;
            const Eigen::VectorXf difference = means.col(child) - means.col(node);
            if (precision > 0) contrasts.col(next++) = difference / std::sqrt(variance + 1 / precision);
            precision += 1 / variance;
            means.col(node) += difference / (variance * precision);
        }
    }
    return means;
}

Eigen::MatrixXf BrownianTree::contrasts(const Eigen::MatrixXf& at_leaves) const {
    Eigen::MatrixXf result;
    std::ignore = ascend(at_leaves, result);
    return result;
}

Eigen::MatrixXf BrownianTree::ancestors(const Eigen::MatrixXf& at_leaves) const {
    Eigen::MatrixXf unused;
    Eigen::MatrixXf means = ascend(at_leaves, unused);
    for (auto node = postorder_.rbegin() + 1; node != postorder_.rend(); ++node) {
        const float own_share = lengths_[*node] / (lengths_[*node] + variances_[*node]);
        means.col(*node) = own_share * means.col(*node) + (1 - own_share) * means.col(tree_[*node].parent);
    }
    return means;
}

TraitNull::TraitNull(const Tree& tree, std::uint64_t seed) {
    Random random(seed, motions);
    const auto order = tree.postorder();
    const auto sizes = clade_sizes(tree);
    std::vector<double> values(tree.size());
    for (int motion = 0; motion < motions; ++motion) {
        // A branch's variance is its length times this power of the genomes below it.
        const double power = 2.5 * random.uniform() - 1;
        const double noise = 3 * std::pow(random.uniform(), 6);
        for (auto node = order.rbegin() + 1; node != order.rend(); ++node)
            values[*node] = values[tree[*node].parent] +
                            random.normal() * std::sqrt(tree[*node].length * std::pow(sizes[*node], power));
        Eigen::Map<Eigen::ArrayXd> leaves(values.data(), tree.leaf_count);
        const double spread = std::sqrt((leaves - leaves.mean()).square().mean());
        for (double& value : leaves) value += noise * spread * random.normal();
        std::vector<int>& genomes = orders_.emplace_back(tree.leaf_count);
        std::iota(genomes.begin(), genomes.end(), 0);
        std::ranges::sort(genomes, {}, [&](int genome) { return values[genome]; });
    }
}

Eigen::MatrixXf TraitNull::beside_simulated(const std::vector<double>& trait,
                                            const BrownianTree& tree) const {
    std::vector<double> sorted = trait;
    std::erase_if(sorted, [](double value) { return std::isnan(value); });
    std::ranges::sort(sorted);
    Eigen::MatrixXf all = Eigen::MatrixXf::Zero(motions + 1, std::ssize(trait));
    for (int row = 0; row <= motions; ++row) {
        auto next = sorted.begin();
        for (int place = 0; place < trait.size(); ++place) {
            const int genome = row == 0 ? place : orders_[row - 1][place];
            if (!std::isnan(trait[genome]))
                all(row, genome) = static_cast<float>((row == 0 ? trait[genome] : *next++) - sorted.front());
        }
    }
    const Eigen::ArrayXf roughness = tree.contrasts(all).rowwise().norm().array().log();
    std::vector<int> rows(motions + 1);
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::stable_sort(rows, {}, [&](int row) { return std::abs(roughness[row] - roughness[0]); });
    rows.resize(kept_motions + 1);
    return all(rows, Eigen::indexing::all);
}

}  // namespace genetide
