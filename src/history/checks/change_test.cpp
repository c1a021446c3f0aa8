#include "history/checks/change_test.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "history/ancestry/family_posterior.hpp"
#include "input/tree_edit.hpp"
#include "likelihood/flush_to_zero.hpp"
#include "likelihood/transitions.hpp"

namespace genetide {
namespace {

using Line = Eigen::Map<const Eigen::VectorXd>;

/// Of each family on each branch. Real tables have about as many significant changes.
constexpr double jump_probability = 3e-3;
constexpr int kept_size = 32;
/// The tail beyond a foot's largest number is summed over so many more, and is then taken for geometric.
constexpr int further_terms = 4;

int bound_above(double genes) { return static_cast<int>(genes + 4 + 2 * std::sqrt(genes)); }

/// `predicted` is u and `foot` is L. The foot must have `least` genes for the family to be in the table.
double p_value(const Eigen::VectorXd& predicted, const Eigen::VectorXd& foot, int least) {
    const Eigen::Index last = predicted.size() - 1;
    double tail = 1 - predicted.sum();
    if (tail < 1e-12) {
        const double ratio = std::min(predicted[last] / std::max(predicted[last - 1], 1e-300), 0.999);
        tail = predicted[last] * ratio / (1 - ratio);
    }
    double up = 0;
    for (Eigen::Index m = last; m >= least; --m) {
        tail += predicted[m];
        up += m < foot.size() ? foot[m] * tail : 0;
    }
    up = tail > 0 ? up / tail + foot.head(std::min<Eigen::Index>(least, foot.size())).sum() : foot.sum();
    double head = 0;
    double down = 0;
    for (Eigen::Index m = 0; m < foot.size(); ++m) down += foot[m] * (head += predicted[m]);
    return std::min(2 * std::min(up, down) / foot.sum(), 1.0);
}

}  // namespace

/// One family in one class at a time.
class ChangeTest::Pass {
public:
    Pass(const ChangeTest& test, int row)
        : test_(test),
          tree_(test.prepared_.tree),
          counts_(test.rows_.counts(row)),
          feet_(tree_.size()),
          tops_(tree_.size()),
          sizes_(tree_.size()),
          least_(tree_.size()) {
        const Observation& seen = test.model_.observation;
        const auto genes_of = [&](int genome) {
            return std::max(counts_[genome], 0) / std::max(seen.share_found(genome), 0.05);
        };
        // A burst in one genome is that genome's own, so the ancestors follow the second largest.
        const auto [first, second] = largest_cells(counts_, seen);
        const int of_ancestors = bound_above(second + std::min((first - second) / 2, 12.0));
        const auto genomes = clade_sizes(tree_);
        std::vector<int> below(tree_.size());
        for (const int node : test.postorder_) {
            const int genome = test.genome_of_[node];
            sizes_[node] =
                tree_.is_leaf(node)
                    ? std::max(counts_[node], 0) + 1
                    : std::max(of_ancestors, genome == no_node ? 0 : bound_above(genes_of(genome)));
            if (tree_.is_leaf(node)) below[node] = sizes_[node] - 1;
            if (node != tree_.root) below[tree_[node].parent] += below[node];
            const int lacking = seen.min_genes - (test.rows_[row].total - below[node]);
            least_[node] = std::max((lacking + genomes[node] - 1) / genomes[node], 1);
        }
        // A jump by d genes has the weight 1 / ((d + 1)(d + 2)) in each direction, so any size is plausible.
        middle_ = std::ranges::max(sizes_);
        jumps_.resize(2 * middle_ + 1);
        for (int d = -middle_; d <= middle_; ++d)
            jumps_[middle_ + d] = d == 0 ? 0 : 1 / ((std::abs(d) + 1.0) * (std::abs(d) + 2));
        mixed_.resize(middle_);
    }

    /// Returns ln P(row | class).
    double ascend(int k) {
        k_ = k;
        double log_scale = 0;
        const auto normalise = [&](Eigen::VectorXd& values) {
            const double peak = std::max(values.maxCoeff(), 1e-290);
            values /= peak;
            log_scale += std::log(peak);
        };
        for (const int node : test_.postorder_) {
            Eigen::VectorXd& foot = feet_[node].setOnes(sizes_[node]);
            if (tree_.is_leaf(node)) foot.head(sizes_[node] - 1).setZero();
            for (const int child : tree_[node].children) normalise(foot = foot.cwiseProduct(tops_[child]));
            tops_[node].setOnes(node == tree_.root ? 1 : sizes_[tree_[node].parent]);
            if (!is_missing(node))
                for_rows(node, 0, [&](int n, const Line& /*process*/, const Line& mixed) {
                    tops_[node][n] = mixed.dot(foot);
                });
        }
        return log_scale + std::log(tops_[tree_.root][0]);
    }

    /// Adds `weight` times the class's results, per node of the prepared tree.
    void descend(double weight, FamilyChanges& sums) {
        std::vector<Eigen::VectorXd> posteriors(tree_.size());
        for (auto at = test_.postorder_.rbegin(); at != test_.postorder_.rend(); ++at) {
            const int node = *at;
            if (is_missing(node)) continue;
            Eigen::VectorXd above = Eigen::VectorXd::Ones(1);
            if (node != tree_.root)
                above = posteriors[tree_[node].parent].cwiseQuotient(tops_[node].cwiseMax(1e-200));
            above /= above.sum();
            const Eigen::VectorXd& foot = feet_[node];
            const double unit = weight / std::max(above.dot(tops_[node]), 1e-300);
            Eigen::VectorXd predicted = Eigen::VectorXd::Zero(foot.size() + further_terms);
            Eigen::VectorXd& posterior = posteriors[node].setZero(foot.size());
            Expectations& history = sums.history[node];
            for_rows(node, further_terms, [&](int n, const Line& process, const Line& mixed) {
                predicted += above[n] * process;
                for (int m = tree_.is_leaf(node) ? sizes_[node] - 1 : 0; m < sizes_[node]; ++m) {
                    const double both = unit * above[n] * mixed[m] * foot[m];
                    posterior[m] += both / weight;
                    if (m == n || node == tree_.root) continue;
                    history[change_between(n, m)] += both;
                    history[quantity::removed] += both * std::max(n - m, 0);
                    history[quantity::net_change] += both * (m - n);
                }
            });
            for (int m = 1; m < posterior.size(); ++m) add_genes(history, m, weight * posterior[m]);
            sums.p_values[node] += weight * (node == tree_.root ? 1 : p_value(predicted, foot, least_[node]));
        }
    }

private:
    [[nodiscard]] bool is_missing(int node) const {
        return tree_.is_leaf(node) && counts_[node] == missing_count;
    }

    /// Shows `visit` each number n at the top of the branch, with the process's row for it, which has `more`
    /// entries than the foot, and the row with jumps. An empty family is as likely to stay so with them as
    /// without.
    template <class Visitor>
    void for_rows(int node, int more, const Visitor& visit) {
        const int size = sizes_[node];
        // Below a genome's true genes there is only their observation.
        const double jump =
            node != tree_.root && test_.genome_of_[tree_[node].parent] != no_node ? 0 : jump_probability;
        const auto with_jumps = [&](int n, const double* row) {
            const bool is_empty = n == 0 && node != tree_.root;
            mixed_.head(size) = (1 - jump) * Line(row, size) +
                                jump * (is_empty ? 2 * std::max(1 - row[0], size > 1 ? row[1] : 0) : 1) *
                                    jumps_.segment(middle_ - n, size);
            if (is_empty) mixed_[0] = row[0];
            visit(n, Line(row, size + more), Line(mixed_.data(), size));
        };
        const auto tops = static_cast<int>(tops_[node].size());
        if (std::max(tops, size + more) <= kept_size) {
            const Matrix& kept = test_.transitions_[node * test_.model_.classes + k_];
            for (int n = 0; n < tops; ++n) with_jumps(n, &kept(n, 0));
            return;
        }
        throw_if(test_.stop_);
        for_transition_rows<double>(
            test_.prepared_.coefficients.chain(node, k_), tops, size + more,
            [&](int n, const std::vector<double>& row) { with_jumps(n, row.data()); });
    }

    const ChangeTest& test_;
    const Tree& tree_;
    std::span<const int> counts_;
    std::vector<Eigen::VectorXd> feet_;  ///< P(the counts below a node | its genes), scaled.
    std::vector<Eigen::VectorXd> tops_;  ///< The same, given the genes of its parent.
    std::vector<int> sizes_;
    std::vector<int> least_;
    Eigen::VectorXd jumps_;  ///< By the change, with none at `middle_`.
    int middle_ = 0;
    Eigen::VectorXd mixed_;
    int k_ = 0;
};

ChangeTest::ChangeTest(const Model& model, const State& state, const Rows& rows, StopSignal stop)
    : model_(model),
      rows_(rows),
      stop_(std::move(stop)),
      prepared_(model, state, rows.genomes_with_gaps()),
      postorder_(prepared_.tree.postorder()),
      genome_of_(prepared_.tree.size(), no_node) {
    for (int genome = 0; genome < rows.genomes(); ++genome) genome_of_[prepared_.node_of[genome]] = genome;
    for (int node = 0; node < prepared_.tree.size(); ++node) {
        for (int k = 0; k < model.classes; ++k) {
            Matrix& own = transitions_.emplace_back(kept_size, kept_size);
            for_transition_rows<double>(
                prepared_.coefficients.chain(node, k), kept_size, kept_size,
                [&](int n, const std::vector<double>& row) { own.row(n) = Line(row.data(), kept_size); });
        }
    }
}

FamilyChanges ChangeTest::test(int row) const {
    throw_if(stop_);
    const FlushToZero flush;
    Pass pass(*this, row);
    std::vector<double> weights(model_.classes, 1);
    if (model_.classes > 1) {
        for (int k = 0; k < model_.classes; ++k)
            weights[k] = std::log(prepared_.coefficients.weights[k]) + pass.ascend(k);
        const double peak = std::ranges::max(weights);
        for (double& weight : weights) weight = std::exp(weight - peak);
    }
    const double total = std::reduce(weights.begin(), weights.end());
    FamilyChanges sums{std::vector<double>(prepared_.tree.size()),
                       std::vector<Expectations>(prepared_.tree.size())};
    for (int k = 0; k < model_.classes; ++k) {
        if (weights[k] > 1e-9 && std::isfinite(pass.ascend(k))) pass.descend(weights[k] / total, sums);
    }
    FamilyChanges result;
    for (const int node : prepared_.node_of) {
        // What a process cannot make at all is left untested.
        const bool is_impossible = std::ranges::all_of(sums.history[node], [](double x) { return x == 0; });
        result.p_values.push_back(is_impossible && sums.p_values[node] == 0 ? 1 : sums.p_values[node]);
        result.history.push_back(sums.history[node]);
    }
    return result;
}

}  // namespace genetide
