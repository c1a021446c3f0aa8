#include "reconstruction/node_results.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "data/tree_edit.hpp"
#include "sampler/tree_schedule.hpp"
#include "summary/visit_variance.hpp"

namespace genetide {
namespace {

constexpr double unusual_ratio = 2;
/// In standard deviations. With thousands of branches, none passes it by chance.
constexpr double unusual_distance = 4;

struct FactorKind {
    const char* name;
    double Rates::*factor;
    MeanAndInterval NodeResult::*result;
};

constexpr std::array<FactorKind, 3> factor_kinds{
    {{"duplication", &Rates::duplication, &NodeResult::duplication_factor},
     {"loss", &Rates::loss, &NodeResult::loss_factor},
     {"transfer", &Rates::transfer, &NodeResult::transfer_factor}}};

MeanAndInterval central_interval(std::vector<double> values) {
    if (values.empty()) return {};
    std::ranges::sort(values);
    const std::size_t tail = (values.size() - 1) / 40;
    return {std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size()),
            values[tail], values[values.size() - 1 - tail]};
}

/// Sets the predicted totals of one kind, and returns what the table has of them over the whole tree, as a
/// ratio.
double set_expected(const Predictions& predictions, int kind, AncestryResults& results) {
    double found = 0;
    double expected = 0;
    for (int node = 0; node < results.tree.size(); ++node) {
        const PredictedChanges& predicted = predictions.changes[node];
        if (node == results.tree.root || predicted.tables == 0) continue;
        ChangeTotal& total = results.nodes[node].*change_totals[kind];
        total.expected = predicted.sums[change_kinds[kind].quantity] / predicted.tables;
        found += total.in_table;
        expected += total.expected;
    }
    return expected > 0 ? found / expected : 1;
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

/// A posterior mean varies less than the count it estimates, whose variance is below its mean.
bool is_far_from(double found, double expected, int tables) {
    const double deviation = std::sqrt((expected + 1) * (1 + 1.0 / tables));
    return std::abs(found - expected) > unusual_distance * deviation &&
           std::max(found, expected) >= unusual_ratio * std::min(found, expected);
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
        const double excess =
            share(node) - unusual_ratio * share(usual) * tree[node].length / tree[usual].length;
        if (excess > least_share &&
            own.expansions.in_table > std::max(least_families, per_contraction * own.contractions.in_table) &&
            own.expansions.in_table > own.gains.in_table &&
            std::ranges::count(results.wgds, node, &Wgd::node) == 0)
            names.push_back(own.name);
    }
    return names;
}

void mark_unusual_branches(const Predictions& predictions, AncestryResults& results) {
    // A model that predicts too many losses everywhere should not make every branch unusual.
    std::array<double, change_kinds.size()> overall{};
    for (int kind = 0; kind < overall.size(); ++kind)
        overall[kind] = set_expected(predictions, kind, results);
    for (int node = 0; node < results.tree.size(); ++node) {
        if (node == results.tree.root) continue;
        NodeResult& result = results.nodes[node];
        std::vector<std::string> marks;
        const int tables = predictions.changes[node].tables;
        for (int kind = 0; kind < overall.size() && tables > 0; ++kind) {
            const ChangeTotal& total = result.*change_totals[kind];
            const double scaled = total.expected * overall[kind];
            const bool many = total.in_table > total.expected;
            if (is_far_from(total.in_table, total.expected, tables) &&
                is_far_from(total.in_table, scaled, tables) && many == (total.in_table > scaled)) {
                marks.push_back((many ? "many " : "few ") + std::string(change_kinds[kind].plural));
            }
        }
        for (const FactorKind& kind : factor_kinds) {
            const MeanAndInterval& factor = result.*kind.result;
            if (factor.low > 1 && factor.mean >= unusual_ratio)
                marks.push_back(std::string("high ") + kind.name);
            if (factor.high < 1 && factor.mean <= 1 / unusual_ratio)
                marks.push_back(std::string("low ") + kind.name);
        }
        result.unusual = join(marks, ", ");
    }
}

}  // namespace genetide
