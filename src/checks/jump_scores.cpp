#include "checks/jump_scores.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "data/table.hpp"
#include "likelihood/flush_to_zero.hpp"
#include "likelihood/transition_rows.hpp"

namespace genetide {
namespace {

/// Keeps every product in the range of a double. No score that matters is as high as its reciprocal.
constexpr double least_transition = 1e-60;
constexpr double most_matrix_entries = 4e6;
constexpr int least_matrix_size = 48;

int bound_for(int largest, int second) {
    return second + (largest - second) / 2 + 4 + static_cast<int>(std::sqrt(second));
}

int size_for(int largest) { return std::max(bound_for(largest, largest), largest + 1); }

/// Of a jump by so many genes in one direction. Any size is plausible.
double jump_weight(int genes) { return 2 / ((genes + 1.0) * (genes + 2.0)); }

}  // namespace

/// One family in one class at a time. Vectors have their largest entry at 1.
class JumpScorer::Pass {
public:
    Pass(const JumpScorer& scorer, std::span<const int> row, std::span<const int> taken)
        : scorer_(scorer),
          tree_(scorer.prepared_.tree),
          counts_(row.begin(), row.end()),
          jumps_(tree_.size()) {
        const int largest = std::ranges::max(row);
        while (size_for((largest + scale_ - 1) / scale_) > scorer.size_) ++scale_;
        for (int& count : counts_) count = count <= 0 ? count : (count + scale_ - 1) / scale_;
        int first = 0;
        int second = 0;
        for (const int count : counts_) {
            second = std::max(second, std::min(count, first));
            first = std::max(first, count);
        }
        bound_ = bound_for(first, second);
        for (const int node : taken) jumps_[scorer.prepared_.node_of[node]] = 1;
        feet_.resize(bound_, tree_.size());
        tops_ = outside_ = feet_;
        above_.resize(bound_);
        jumped_.resize(bound_);
    }

    /// Returns ln P(row | class).
    double ascend(int k) {
        k_ = k;
        double log_scale = 0;
        double scale = 1;
        const auto normalise = [&](auto&& values) {
            const double peak = std::max(values.maxCoeff(), 1e-100);
            values *= 1 / peak;
            if ((scale *= peak) < 1e-150) log_scale += std::log(std::exchange(scale, 1));
        };
        for (const int node : scorer_.postorder_) {
            feet_.col(node).setOnes();
            for (const int child : tree_[node].children) {
                feet_.col(node).array() *= tops_.col(child).array();
                if (child != tree_[node].children.front()) normalise(feet_.col(node));
            }
            lift(node, jumps_[node] != 0, tops_.col(node));
            if (node != tree_.root) normalise(tops_.col(node));
        }
        return log_scale + std::log(scale) + std::log(tops_(0, tree_.root));
    }

    /// Adds `weight` times the class's results, per node of the prepared tree.
    void descend(double weight, JumpScores& sums) {
        outside_.col(tree_.root) = matrix(tree_.root).row(0).head(bound_);
        for (auto at = scorer_.postorder_.rbegin(); at != scorer_.postorder_.rend(); ++at) {
            const int node = *at;
            if (node != tree_.root && !carry_down(node, weight, sums.factors[node])) continue;
            if (tree_.is_leaf(node)) {
                sums.genes[node] += weight * scale_ * counts_[node];
                continue;
            }
            auto joint = outside_.col(node);
            joint.array() *= feet_.col(node).array();
            joint *= 1 / std::max(joint.sum(), 1e-300);
            for (int genes = 1; genes < bound_; ++genes)
                sums.genes[node] += weight * scale_ * genes * joint[genes];
        }
    }

private:
    [[nodiscard]] const Eigen::MatrixXd& matrix(int node) const {
        return scorer_.transitions_[node * scorer_.prepared_.coefficients.classes + k_];
    }

    /// A family without genes is as likely to stay so with a jump as without.
    void lift(int node, bool jumps, Eigen::Ref<Eigen::VectorXd> top) const {
        const Eigen::MatrixXd& own = jumps ? scorer_.jump_ : matrix(node);
        const double stays_empty = matrix(node)(0, 0);
        if (!tree_.is_leaf(node)) {
            top.noalias() = own.topLeftCorner(bound_, bound_).lazyProduct(feet_.col(node));
            if (jumps) top[0] = (1 - stays_empty) * top[0] + stays_empty * feet_(0, node);
        } else if (counts_[node] == missing_count) {
            top.setOnes();
        } else {
            top = own.col(counts_[node]).head(bound_);
            if (jumps)
                top[0] = counts_[node] == 0 ? stays_empty : (1 - stays_empty) * top[0] + least_transition;
        }
    }

    /// The parent's column of `outside_` holds its posterior. False for a missing cell.
    bool carry_down(int node, double weight, double& factor) {
        if (tree_.is_leaf(node) && counts_[node] == missing_count) return false;
        above_ = outside_.col(tree_[node].parent).cwiseQuotient(tops_.col(node).cwiseMax(1e-200));
        if (jumps_[node] == 0) {
            lift(node, false, jumped_);
            const double plain = above_.dot(jumped_);
            lift(node, true, jumped_);
            if (plain > 0) factor += weight * above_.dot(jumped_) / plain;
        }
        if (tree_.is_leaf(node)) return true;
        const double stays_empty = jumps_[node] != 0 ? matrix(node)(0, 0) * above_[0] : 0;
        above_[0] -= stays_empty;
        outside_.col(node).noalias() = (jumps_[node] != 0 ? scorer_.jump_ : matrix(node))
                                           .topLeftCorner(bound_, bound_)
                                           .transpose()
                                           .lazyProduct(above_);
        outside_(0, node) += stays_empty;
        return true;
    }

    const JumpScorer& scorer_;
    const Tree& tree_;
    std::vector<int> counts_;
    std::vector<char> jumps_;
    int scale_ = 1;
    int bound_ = 0;
    int k_ = 0;
    Eigen::MatrixXd feet_;  ///< A column for each node.
    Eigen::MatrixXd tops_;
    Eigen::MatrixXd outside_;
    Eigen::VectorXd above_;
    Eigen::VectorXd jumped_;
};

JumpScorer::JumpScorer(const Model& model, const State& state, int largest_count)
    : prepared_(model, state), postorder_(prepared_.tree.postorder()) {
    const double affordable = std::sqrt(most_matrix_entries / (1.0 * prepared_.tree.size() * model.classes));
    size_ = std::min(size_for(largest_count), std::max(static_cast<int>(affordable), least_matrix_size));
    for (int node = 0; node < prepared_.tree.size(); ++node) {
        for (int k = 0; k < model.classes; ++k) {
            Eigen::MatrixXd& own = transitions_.emplace_back(size_, size_);
            for_transition_rows<double>(prepared_.coefficients.chain(node, k), size_, size_,
                                        [&](int n, const std::vector<double>& row) {
                                            for (int m = 0; m < size_; ++m)
                                                own(n, m) = std::max(row[m], least_transition);
                                        });
        }
    }
    jump_.resize(size_, size_);
    for (int n = 0; n < size_; ++n) {
        for (int m = 0; m < size_; ++m)
            jump_(n, m) = m == n ? least_transition : jump_weight(std::abs(m - n)) / (n == 0 ? 1 : 2);
    }
}

JumpScores JumpScorer::score(std::span<const int> row, std::span<const int> taken) const {
    const FlushToZero flush;
    Pass pass(*this, row, taken);
    const std::vector<double> zeros(prepared_.tree.size());
    JumpScores sums{zeros, zeros};
    // The classes' weights are relative to the largest so far.
    double peak = -HUGE_VAL;
    double total = 0;
    for (int k = 0; k < prepared_.coefficients.classes; ++k) {
        const double log_weight = std::log(prepared_.coefficients.weights[k]) + pass.ascend(k);
        if (!std::isfinite(log_weight)) continue;
        const double shrink = std::exp(std::min(peak - log_weight, 0.0));
        for (std::size_t node = 0; node < zeros.size(); ++node) {
            sums.factors[node] *= shrink;
            sums.genes[node] *= shrink;
        }
        peak = std::max(peak, log_weight);
        const double weight = std::exp(log_weight - peak);
        total = total * shrink + weight;
        pass.descend(weight, sums);
    }
    JumpScores result;
    for (const int node : prepared_.node_of) {
        result.factors.push_back(total > 0 ? sums.factors[node] / total : 0);
        result.genes.push_back(total > 0 ? sums.genes[node] / total : 0);
    }
    return result;
}

}  // namespace genetide
