#include "history/checks/trait_rates.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace genetide {
namespace {

/// About the variance of the log rates among the branches of real tables. It only weighs the branches.
constexpr double variance_among_branches = 0.25;
constexpr int covariate_count = 3;

/// `changes` and `exposure` are per node.
TraitRate regress_rate(const Tree& tree, const Eigen::ArrayXd& changes, const Eigen::ArrayXd& exposure,
                       const Eigen::MatrixXf& at_nodes) {
    Eigen::MatrixXd covariates = Eigen::MatrixXd::Zero(tree.size(), covariate_count);
    Eigen::MatrixXd traits = Eigen::MatrixXd::Zero(tree.size(), at_nodes.rows());
    Eigen::VectorXd rates = Eigen::VectorXd::Zero(tree.size());
    for (int node = 0; node < tree.size(); ++node) {
        if (!(exposure[node] > 0)) continue;
        const double weight = 1 / std::sqrt(variance_among_branches + 1 / (changes[node] + 0.5));
        covariates.row(node) << weight, tree.is_leaf(node) ? weight : 0, weight * std::log(tree[node].length);
        traits.row(node) = weight * (at_nodes.col(node) + at_nodes.col(tree[node].parent)).cast<double>() / 2;
        rates[node] = weight * std::log((changes[node] + 0.5) / exposure[node]);
    }
    const auto freedom = static_cast<double>((exposure > 0).count() - covariate_count - 1);
    if (freedom < 1) return {};
    const auto normal = (covariates.transpose() * covariates + 1e-9 * Eigen::Matrix3d::Identity()).ldlt();
    traits -= covariates * normal.solve(covariates.transpose() * traits);
    rates -= covariates * normal.solve(covariates.transpose() * rates);
    const Eigen::ArrayXd squares = traits.colwise().squaredNorm();
    const Eigen::ArrayXd slopes = (traits.transpose() * rates).array() / squares;
    const Eigen::ArrayXd errors =
        ((rates.squaredNorm() / squares - slopes.square()).max(1e-300) / freedom).sqrt();
    Eigen::ArrayXd t = (slopes / errors).abs();
    const double p_value =
        static_cast<double>((t >= t[0] * (1 - 1e-6)).count()) / static_cast<double>(t.size());
    std::ranges::sort(t);
    const double half = errors[0] * t[t.size() * 95 / 100];
    return {.factor = {std::exp(slopes[0]), std::exp(slopes[0] - half), std::exp(slopes[0] + half)},
            .p_value = p_value};
}

}  // namespace

std::vector<TraitRate> rates_by_trait(const AncestryResults& results, const Eigen::MatrixXf& at_nodes,
                                      bool is_dated) {
    const Tree& tree = results.tree;
    std::vector<TraitRate> rates;
    const auto add = [&](const char* name, bool is_per_family, const auto& changes_of) {
        Eigen::ArrayXd changes = Eigen::ArrayXd::Zero(tree.size());
        Eigen::ArrayXd exposure = changes;
        for (int node = 0; node < tree.size(); ++node) {
            if (node == tree.root) continue;
            changes[node] = changes_of(results.nodes[node]);
            exposure[node] =
                tree[node].length * (is_per_family ? results.nodes[tree[node].parent].families_in_table : 1);
        }
        if (changes.sum() >= 1)
            rates.emplace_back(regress_rate(tree, changes, exposure, at_nodes)).rate = name;
    };
    add("duplication", true, [](const NodeResult& node) { return node.expansions.in_table; });
    if (is_dated)
        add("loss", true,
            [](const NodeResult& node) { return node.losses.in_table + node.contractions.in_table; });
    add("transfer", false, [](const NodeResult& node) { return node.gains.in_table; });
    return rates;
}

}  // namespace genetide
