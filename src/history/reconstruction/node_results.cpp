#include "history/reconstruction/node_results.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "history/ancestry/node_names.hpp"
#include "inference/sampler/tree_schedule.hpp"
#include "inference/trace/diagnostics.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

struct FactorKind {
    double Rates::*factor;
    MeanAndInterval NodeResult::*result;
};

constexpr std::array<FactorKind, 3> factor_kinds{{{&Rates::duplication, &NodeResult::duplication_factor},
                                                  {&Rates::loss, &NodeResult::loss_factor},
                                                  {&Rates::transfer, &NodeResult::transfer_factor}}};

MeanAndInterval central_interval(std::vector<double> values) {
    if (values.empty()) return {};
    std::ranges::sort(values);
    const std::size_t tail = (values.size() - 1) / 40;
    return {std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size()),
            values[tail], values[values.size() - 1 - tail]};
}

double share_from_tree(const SamplePlan& plan, const SampleTotals& in_table, int node) {
    std::vector<double> means;
    double at_one_state = 0;
    for (int i = 0; i < plan.even; ++i) {
        if (plan.samples[i].node_of[node] == no_node) continue;
        means.push_back(in_table[i][node][quantity::genes].mean);
        at_one_state += in_table[i][node][quantity::genes].variance;
    }
    if (means.size() < std::size_t{4} * samples_per_visit) return no_value;
    const VisitVariance parts = visit_variance({means});
    const double total = parts.total + at_one_state / static_cast<double>(means.size());
    return total > 1e-6 ? parts.share_from_tree() * parts.total / total : no_value;
}

}  // namespace

void set_totals(const SamplePlan& plan, const SampleTotals& in_table, const SampleTotals& unobserved,
                AncestryResults& results) {
    parallel_for(results.nodes.size(), [&](int node) {
        const auto set = [&](int which, MeanAndInterval& all, double& of_table, Extent& interval) {
            std::vector<MeanAndVariance> own;
            std::vector<MeanAndVariance> samples;
            for (int i = 0; i < plan.samples.size(); ++i) {
                if (plan.samples[i].node_of[node] == no_node) continue;
                own.push_back(in_table[i][node][which]);
                samples.emplace_back(own.back()) += unobserved[i][node][which];
            }
            all = count_interval(samples);
            const MeanAndInterval seen = count_interval(own);
            of_table = seen.mean;
            interval = {seen.low, seen.high};
        };
        NodeResult& result = results.nodes[node];
        result.support = plan.support[node];
        result.samples = plan.stand_in[node] ? 0 : plan.uses[node];
        set(quantity::genes, result.genes, result.genes_in_table, result.genes_in_table_95);
        if (results.averages_trees) result.share_from_tree = share_from_tree(plan, in_table, node);
        set(quantity::present, result.families, result.families_in_table, result.families_in_table_95);
        for (int kind = 0; kind < change_kinds.size() && node != results.tree.root; ++kind) {
            ChangeTotal& total = result.*change_totals[kind];
            set(change_kinds[kind].quantity, total.all, total.in_table, total.in_table_95);
        }
    });
    withhold_meaningless_totals(results);
}

void set_branch_factors(const Model& model, std::span<const State> states, AncestryResults& results) {
    std::vector<std::vector<Rates>> factors(results.nodes.size());
    for (const State& state : states) {
        const std::vector<int> node_of = match_clades(results.tree, state.tree);
        const std::vector<Rates> own = model.branch_factors(state);
        for (int node = 0; node < factors.size(); ++node) {
            if (node != results.tree.root && node_of[node] != no_node) {
                factors[node].push_back(own[node_of[node]]);
            }
        }
    }
    const std::array<bool, factor_kinds.size()> varies{model.has_duplication, model.dated,
                                                       model.has_transfer};
    for (int kind = 0; kind < factor_kinds.size(); ++kind) {
        for (int node = 0; node < factors.size() && varies[kind]; ++node) {
            std::vector<double> values;
            for (const Rates& sampled : factors[node]) values.push_back(sampled.*factor_kinds[kind].factor);
            results.nodes[node].*factor_kinds[kind].result = central_interval(std::move(values));
        }
    }
}

void set_wgds(const Model& model, const SamplePlan& plan, AncestryResults& results) {
    for (const WgdEvent& event : model.spec.wgds)
        results.wgds.push_back({last_common_ancestor(results.tree, event.genomes), event.copies});
    for (const PlannedSample& sample : plan.even_samples()) {
        for (std::size_t i = 0; const Wgd& sampled : model.evolution(sample.state).wgds) {
            results.wgds[i].age += sampled.age / plan.even;
            results.wgds[i++].retention += sampled.retention / plan.even;
        }
    }
}

// Such a branch expands a good share of its families, far more than it contracts, and more per unit of length
// than most branches do.
std::vector<std::string> branches_like_wgd(const Model& model, const AncestryResults& results) {
    constexpr double least_share = 0.025;
    constexpr double per_contraction = 5;
    constexpr double least_families = 30;
    const Tree& tree = results.tree;
    const auto share = [&](int node) {
        return results.nodes[node].expansions.in_table / results.nodes[tree[node].parent].families_in_table;
    };
    std::vector<int> branches = tree.postorder();
    std::erase_if(branches, [&](int node) {
        return node == tree.root || !(tree[node].length > 0 && std::isfinite(share(node)));
    });
    if (branches.empty() || !(model.has_duplication || model.duplication_is_loss)) return {};
    std::ranges::sort(branches, std::greater(), [&](int node) { return share(node) / tree[node].length; });
    const int usual = branches[branches.size() * 2 / 3];
    std::vector<std::string> names;
    for (const int node : branches) {
        const NodeResult& own = results.nodes[node];
        const double excess = share(node) - 2 * share(usual) * tree[node].length / tree[usual].length;
        if (excess > least_share &&
            own.expansions.in_table > std::max(least_families, per_contraction * own.contractions.in_table) &&
            own.expansions.in_table > own.gains.in_table &&
            std::ranges::count(results.wgds, node, &Wgd::node) == 0)
            names.push_back(own.name);
    }
    return names;
}

void set_expected_changes(const Predictions& predictions, AncestryResults& results) {
    for (int node = 0; node < results.tree.size(); ++node) {
        const PredictedChanges& predicted = predictions.changes[node];
        for (int kind = 0; kind < change_kinds.size() && predicted.tables > 0 && node != results.tree.root;
             ++kind)
            (results.nodes[node].*change_totals[kind]).expected =
                predicted.sums[change_kinds[kind].quantity] / predicted.tables;
    }
}

void mark_unusual_branches(AncestryResults& results) {
    constexpr double least_ratio = 4.0 / 3;
    for (int node = 0; node < results.tree.size(); ++node) {
        if (node == results.tree.root) continue;
        const MeanAndInterval top = results.nodes[results.tree[node].parent].genes_of_table();
        const MeanAndInterval foot = results.nodes[node].genes_of_table();
        const bool grew = foot.low > top.high && foot.mean >= least_ratio * top.mean;
        const bool shrank = foot.high < top.low && top.mean >= least_ratio * foot.mean;
        if (grew || shrank)
            results.nodes[node].unusual =
                fmt::format("{} by {:.0f}%", grew ? "grew" : "shrank",
                            100 * std::abs(foot.mean / std::max(top.mean, 1.0) - 1));
    }
}

// Of very few genomes, all may have shrunk by chance.
std::vector<std::string> oversized_ancestors(const AncestryResults& results) {
    constexpr std::size_t fewest_genomes = 4;
    std::vector<std::string> names;
    for (const int node : reading_order(results.tree)) {
        const std::vector<int> below = genomes_below(results.tree, node);
        const auto as_large = std::ranges::count_if(below, [&](int genome) {
            return results.nodes[genome].genes_in_table >= results.nodes[node].genes_range.low;
        });
        if (below.size() >= fewest_genomes && as_large <= below.size() / 10)
            names.push_back(results.nodes[node].name);
    }
    return names;
}

}  // namespace genetide
