#include "history/checks/significance.hpp"

#include <algorithm>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "history/checks/change_test.hpp"

namespace genetide {
namespace {

/// Below this a p-value says nothing more, and soon no longer fits in single precision.
constexpr double least_p_value = 1e-30;

}  // namespace

std::vector<double> q_values(std::span<const double> p_values, double tests) {
    std::vector<int> order = consecutive(p_values.size());
    std::ranges::sort(order, {}, [&](int i) { return p_values[i]; });
    std::vector<double> result(order.size());
    double least = 1;
    for (auto rank = order.size(); rank > 0; --rank)
        result[order[rank - 1]] = least =
            std::min(least, p_values[order[rank - 1]] * tests / static_cast<double>(rank));
    return result;
}

Process genome_wide_process(const Model& model, const Table& table, const Tree& tree,
                            const StopSignal& stop) {
    ModelSpec spec = model.spec;
    spec.process = "full";
    spec.clades.clear();
    const Problem problem{Model(spec, model.observation), load_priors("default"), tree, {}};
    const Variation by_branch{"same", "free", "heavy-tailed"};
    Process first = fitted_process(by_branch, table, problem, stop);
    const TestedChanges found = test_changes(first, table, tree, significant_q_value, stop);
    const auto others = numbers_where(
        table.family_count(), [&](int family) { return !found.histories.contains(found.row_of[family]); });
    if (found.significant.empty() || others.empty()) return first;
    return fitted_process(by_branch, select_families(table, others), problem, stop);
}

TestedChanges test_changes(const Process& null, const Table& table, const Tree& reported, double fdr,
                           const StopSignal& stop) {
    const Rows rows(table);
    const ChangeTest test(null.model, null.state, rows, stop);
    const std::vector<int> node_of = match_clades(reported, null.state.tree);
    TestedChanges result{rows.of_family(), std::vector<std::vector<float>>(rows.size()), {}, {}};
    parallel_for(rows.size(), [&](int row) {
        const FamilyChanges found = test.test(row);
        for (const int node : node_of)
            result.p_values[row].push_back(
                static_cast<float>(node == no_node ? 1 : std::max(found.p_values[node], least_p_value)));
    });
    std::vector<SignificantChange>& changes = result.significant;
    std::vector<double> low;
    for (int family = 0; family < table.family_count(); ++family) {
        for (int node = 0; const double p_value : result.p_values[result.row_of[family]]) {
            if (p_value <= fdr && node != reported.root)
                changes.push_back({family, node, 0, 0, low.emplace_back(p_value)});
            ++node;
        }
    }
    for (std::size_t i = 0;
         const double q : q_values(low, 1.0 * table.family_count() * (reported.size() - 1)))
        changes[i++].q_value = q;
    std::erase_if(changes, [&](const SignificantChange& change) { return change.q_value > fdr; });
    std::ranges::stable_sort(changes, {}, &SignificantChange::p_value);
    for (SignificantChange& change : changes) {
        std::vector<NodeAverages>& history = result.histories[result.row_of[change.family]];
        if (history.empty()) {
            const FamilyChanges found = test.test(result.row_of[change.family]);
            for (const int node : node_of) {
                NodeAverages& at = history.emplace_back();
                if (node != no_node) std::copy_n(found.history[node].begin(), at.size(), at.begin());
            }
        }
        change.after = history[change.node][quantity::genes];
        change.before = std::max(change.after - history[change.node][quantity::net_change], 0.0);
    }
    return result;
}

void test_against_own_kind(const Process& own, const Table& table, const Tree& reported,
                           const StopSignal& stop, std::vector<SignificantChange>& changes) {
    const Rows rows(table);
    const ChangeTest test(own.model, own.state, rows, stop);
    const std::vector<int> node_of = match_clades(reported, own.state.tree);
    std::vector<std::vector<SignificantChange*>> of_row(rows.size());
    for (SignificantChange& change : changes) of_row[rows.of_family()[change.family]].push_back(&change);
    parallel_for(rows.size(), [&](int row) {
        if (of_row[row].empty()) return;
        const FamilyChanges found = test.test(row);
        for (SignificantChange* change : of_row[row]) {
            if (node_of[change->node] != no_node)
                change->p_own_kind = std::max(found.p_values[node_of[change->node]], least_p_value);
        }
    });
}

}  // namespace genetide
