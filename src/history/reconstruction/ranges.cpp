#include "history/reconstruction/ranges.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "history/reconstruction/node_results.hpp"

namespace genetide {
namespace {

/// The common shift of the log odds that a range allows for: all odds may be wrong by a factor of four.
constexpr double shared_lean = 2 * std::numbers::ln2;

/// Over the samples that count towards the node.
NodeTotals mean_totals(const SamplePlan& plan, const SampleTotals& totals, int node) {
    NodeTotals means{};
    for (std::size_t sample = 0; sample < totals.size(); ++sample) {
        for (int i = 0; i < quantity::summed && plan.samples[sample].node_of[node] != no_node; ++i)
            means[i] += {totals[sample][node][i].mean / plan.uses[node],
                         totals[sample][node][i].variance / plan.uses[node]};
    }
    return means;
}

/// Downwards the errors are taken as factors, so that a rival three times as high does not bring 0 within
/// reach.
Extent widened(double mean, const Extent& interval, double lean, const std::vector<double>& rivals) {
    double farthest = 0;
    double farthest_log = 0;
    for (const double rival : rivals) {
        farthest = std::fmax(farthest, std::abs(rival - mean));
        farthest_log = std::fmax(farthest_log, std::abs(std::log(rival / mean)));
    }
    const double down = std::hypot(std::log(mean / interval.low), lean / mean, farthest_log);
    return {std::fmax(mean * std::exp(-down), 0), mean + std::hypot(interval.high - mean, lean, farthest)};
}

/// In the order of Turnover. A branch's gains follow from its losses and the genes at its two ends.
std::array<double, 4> turnover_of(const Tree& tree, const std::vector<NodeMeans>& nodes) {
    double gained = 0;
    double lost = 0;
    double gene_time = 0;
    for (int node = 0; node < tree.size(); ++node) {
        if (node == tree.root) continue;
        const double at_top = nodes[tree[node].parent][quantity::genes];
        lost += nodes[node][quantity::removed];
        gained += nodes[node][quantity::removed] + nodes[node][quantity::genes] - at_top;
        gene_time += at_top * tree[node].length;
    }
    return {gained / gene_time, lost / gene_time, gained / tree.total_length(), lost / tree.total_length()};
}

}  // namespace

bool is_believable(const RivalTotals& rival, const AncestryResults& results) {
    const double largest = std::ranges::max(results.nodes, {}, &NodeResult::genes_in_table).genes_in_table;
    return std::ranges::none_of(rival.nodes,
                                [&](const NodeMeans& node) { return node[quantity::genes] > 2 * largest; });
}

void set_ranges(const SamplePlan& plan, const SampleTotals& in_table, std::span<const RivalTotals> rivals,
                AncestryResults& results) {
    for (int node = 0; node < results.tree.size(); ++node) {
        const NodeTotals own = mean_totals(plan, in_table, node);
        const auto range = [&](int which, const Extent& interval) {
            std::vector<double> others;
            for (const RivalTotals& rival : rivals) others.push_back(rival.nodes[node][which]);
            return widened(own[which].mean, interval, shared_lean * own[which].variance, others);
        };
        NodeResult& result = results.nodes[node];
        result.genes_range = range(quantity::genes, result.genes_in_table_95);
        result.families_range = range(quantity::present, result.families_in_table_95);
        for (int kind = 0; kind < change_kinds.size() && node != results.tree.root; ++kind) {
            ChangeTotal& total = result.*change_totals[kind];
            total.range = range(change_kinds[kind].quantity, total.in_table_95);
        }
        for (const RivalTotals& rival : rivals) {
            const double genes = rival.nodes[node][quantity::genes];
            if (!rival.is_other_model || std::isnan(genes)) continue;
            result.genes_by_model = {
                std::fmin(result.genes_by_model.low, std::min(genes, result.genes_in_table)),
                std::fmax(result.genes_by_model.high, std::max(genes, result.genes_in_table))};
        }
    }
}

// The changes that are counted are like a Poisson number, which gives the scatter of their rate. A lean moves
// a branch's gains and losses, but mostly onto its neighbours, and so hardly their sums over the tree.
void set_turnover(const SamplePlan& plan, const SampleTotals& in_table, std::span<const RivalTotals> rivals,
                  AncestryResults& results) {
    const Tree& tree = results.tree;
    std::vector<NodeMeans> nodes(tree.size());
    for (int node = 0; node < tree.size(); ++node)
        std::ranges::transform(mean_totals(plan, in_table, node), nodes[node].begin(),
                               &MeanAndVariance::mean);
    const auto means = turnover_of(tree, nodes);
    std::array<std::vector<double>, 4> others;
    for (const RivalTotals& rival : rivals) {
        for (std::size_t i = 0; const double rate : turnover_of(tree, rival.nodes))
            others[i++].push_back(rate);
    }
    std::array<double, 4> variances{};
    for (int sample = 0; sample < plan.even; ++sample) {
        std::vector<NodeMeans> own = nodes;
        for (int node = 0; node < tree.size(); ++node) {
            if (plan.samples[sample].node_of[node] != no_node)
                std::ranges::transform(in_table[sample][node], own[node].begin(), &MeanAndVariance::mean);
        }
        const auto rates = turnover_of(tree, own);
        for (std::size_t i = 0; i < rates.size(); ++i)
            variances[i] += std::pow(rates[i] - means[i], 2) / plan.even;
    }
    Turnover& all = results.turnover;
    for (std::size_t i = 0; MeanAndInterval * rate : {&all.gained_per_gene, &all.lost_per_gene,
                                                      &all.gained_per_genome, &all.lost_per_genome}) {
        const double counted = std::max(means[2 + i % 2] * tree.total_length(), 1.0);
        const double half = 1.96 * std::sqrt(variances[i] + means[i] * means[i] / counted);
        const auto [low, high] = widened(means[i], {means[i] - half, means[i] + half}, 0, others[i]);
        *rate = {means[i++], low, high};
    }
}

}  // namespace genetide
