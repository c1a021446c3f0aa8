#include "history/checks/associations.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

namespace genetide {
namespace {

/// A family's residual variance is helped by so many genomes of the median family (Smyth 2004). Among few
/// genomes, a perfect fit by one gene then counts for less than one by five.
constexpr float borrowed_genomes = 4;
/// Of the histogram of standardised statistics.
constexpr float bins_per_unit = 200;
constexpr int bins = 40'000;

struct Regression {
    double p_value = 1;
    float score = 0;
    float slope = 0;
    double p_of_trait = 1;  ///< The share of all traits whose best family scores as high as the real one's.
};

/// The rows of `counts`, `roots` and `traits` are deviations or contrasts.
std::vector<Regression> regress(const Eigen::MatrixXf& counts, const Eigen::MatrixXf& roots,
                                const Eigen::MatrixXf& traits, float genomes) {
    const Eigen::ArrayXf squares = roots.rowwise().squaredNorm();
    Eigen::ArrayXf sorted = squares;
    std::ranges::nth_element(sorted, sorted.begin() + sorted.size() / 2);
    const float borrowed = borrowed_genomes * sorted[sorted.size() / 2] / genomes;
    const Eigen::VectorXf slopes = counts * traits.row(0).transpose() / traits.row(0).squaredNorm();
    Eigen::MatrixXf scores = roots * traits.rowwise().normalized().transpose();
    const auto bin = [](float score) {
        return static_cast<int>(std::fmin(std::abs(score) * bins_per_unit, bins - 1));
    };
    std::vector<double> tails(bins);
    for (int trait = 0; trait < scores.cols(); ++trait) {
        auto t = scores.col(trait).array();
        t *= (genomes / ((squares - t.square()).max(0) + borrowed)).sqrt();
        // A few families are no yardstick for each other.
        t -= t.sum() / static_cast<float>(t.size() + 20);
        t /= std::max(std::sqrt(t.square().sum() / static_cast<float>(t.size() + 20)), 1.0F);
        for (const float score : t) tails[bin(score)] += trait > 0 ? 1 : 0;
    }
    std::partial_sum(tails.rbegin(), tails.rend(), tails.rbegin());
    const Eigen::ArrayXf highest = scores.cwiseAbs().colwise().maxCoeff();
    const double p_of_trait = (highest >= 0.9999F * highest[0]).cast<double>().mean();
    std::vector<Regression> result;
    result.reserve(scores.rows());
    for (int row = 0; row < scores.rows(); ++row)
        result.push_back({(tails[bin(scores(row, 0))] + 1) / (tails[0] + 1), std::abs(scores(row, 0)),
                          slopes[row], p_of_trait});
    return result;
}

/// The most pairs of genomes whose paths share no branch, and of which one is of kind 1 and the other of kind
/// 2 (Maddison 2000). A pair is best formed as low in the tree as it can be.
int independent_pairs(const Tree& tree, const std::vector<int>& postorder, std::vector<unsigned char> kinds) {
    kinds.resize(tree.size());
    int pairs = 0;
    for (const int node : postorder) {
        for (const int child : tree[node].children) {
            if ((kinds[node] |= kinds[child]) != 3) continue;
            kinds[node] = 0;
            ++pairs;
        }
    }
    return pairs;
}

}  // namespace

int fewest_changes(const Tree& tree, const std::vector<double>& trait) {
    std::vector<unsigned char> kinds;
    kinds.reserve(trait.size());
    for (const double value : trait) kinds.push_back(std::isnan(value) ? 0 : value > 0 ? 2 : 1);
    return independent_pairs(tree, tree.postorder(), kinds);
}

std::vector<Association> associate(const Table& table, const Tree& tree, const std::vector<double>& trait,
                                   const Eigen::MatrixXf& traits) {
    std::vector<int> known;
    for (int genome = 0; genome < tree.leaf_count; ++genome) {
        if (!std::isnan(trait[genome])) known.push_back(genome);
    }
    std::map<std::vector<int>, std::vector<int>> alike;
    for (int family = 0; family < table.family_count(); ++family) {
        std::vector<int> row(known.size());
        std::ranges::transform(known, row.begin(), [&](int genome) { return table.row(family)[genome]; });
        const int most = std::ranges::max(row);
        if (std::ranges::any_of(row, [&](int count) { return count != missing_count && count < most; }))
            alike[row].push_back(family);
    }
    if (alike.empty()) return {};
    Eigen::MatrixXf counts = Eigen::MatrixXf::Zero(std::ssize(alike), tree.leaf_count);
    for (int i = 0; const auto& [row, families] : alike) {
        const auto missing = static_cast<float>(std::ranges::count(row, missing_count));
        const float mean = (std::reduce(row.begin(), row.end(), 0.0F) + missing) /
                           (static_cast<float>(row.size()) - missing);
        for (std::size_t j = 0; j < known.size(); ++j)
            counts(i, known[j]) = row[j] == missing_count ? mean : static_cast<float>(row[j]);
        ++i;
    }
    const BrownianTree brownian(tree, trait);
    const auto genomes = static_cast<float>(known.size());
    const Eigen::MatrixXf deviations = brownian.deviations(counts);
    const Eigen::MatrixXf of_traits = brownian.deviations(traits);
    const std::array evidence{
        regress(deviations, brownian.deviations(counts.cwiseSqrt()), of_traits, genomes),
        regress(brownian.contrasts(counts), brownian.contrasts(counts.cwiseSqrt()),
                brownian.contrasts(traits), genomes)};

    const auto postorder = tree.postorder();
    std::vector<Association> result;
    for (int i = 0; const auto& group : alike) {
        const std::vector<int>& families = group.second;
        const Regression& best = evidence[evidence[1][i].p_value < evidence[0][i].p_value ? 1 : 0][i];
        const auto pairs = [&](bool rises) {
            std::vector<unsigned char> kinds(tree.leaf_count);
            for (const int genome : known) {
                const bool has_trait = of_traits(0, genome) > 0;
                if (((deviations(i, genome) > 0) == has_trait) == rises &&
                    table.row(families.front())[genome] != missing_count)
                    kinds[genome] = has_trait ? 2 : 1;
            }
            return independent_pairs(tree, postorder, kinds);
        };
        Association found{.group = families.front(),
                          .effect = best.slope,
                          .score = best.score,
                          .p_value = std::min(2 * best.p_value, 1.0),
                          .q_value = 2 * std::min(evidence[0][i].p_of_trait, evidence[1][i].p_of_trait),
                          .supporting = pairs(best.slope > 0),
                          .opposing = pairs(best.slope <= 0)};
        for (const int family : families) result.emplace_back(found).family = family;
        ++i;
    }
    return result;
}

}  // namespace genetide
