#include "checks/significance.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "checks/jump_scores.hpp"
#include "likelihood/rows.hpp"
#include "likelihood/stopping.hpp"

namespace genetide {
namespace {

/// Scores are averaged over so many samples, where the first gives at least this one.
constexpr int scored_samples = 6;
constexpr double promising_factor = 30;
constexpr int most_jumps_in_family = 12;

/// A distinct row, at the nodes of the reported tree.
struct Suspect {
    std::span<const int> counts;
    int families = 0;
    std::vector<int> taken{};
    std::vector<double> p_values{};  ///< Of those, and perhaps of the next.
    bool is_scored = false;
    int best = no_node;
    double factor = 0;
    std::vector<float> genes{};
};

class SuspectScorer {
public:
    SuspectScorer(const Model& model, const SamplePlan& plan, int largest_count, const StopSignal& stop)
        : model_(model), plan_(plan), largest_count_(largest_count), stop_(stop) {}

    /// Finds the best branch of all that are not scored. With one sample it only tells the promising ones.
    void score(std::vector<Suspect*> suspects, int samples) const {
        std::erase_if(suspects, [](const Suspect* each) { return each->is_scored; });
        const std::size_t nodes = plan_.uses.size();
        std::vector<JumpScores> sums(samples == 1 ? 0 : suspects.size(),
                                     {std::vector<double>(nodes), std::vector<double>(nodes)});
        std::vector<int> uses(nodes);
        for (int i = 0; i < samples && !suspects.empty(); ++i) {
            const PlannedSample& sample = plan_.samples[(2 * i + 1) * plan_.even / (2 * samples)];
            for (std::size_t node = 0; node < nodes; ++node)
                uses[node] += sample.node_of[node] == no_node ? 0 : 1;
            const JumpScorer scorer(model_, sample.state, largest_count_);
            cancellable_for(suspects.size(), [&](int index) {
                throw_if(stop_);
                Suspect& own = *suspects[index];
                const JumpScores scores = at_reported_nodes(scorer, sample, own);
                if (samples == 1) return settle(scores, uses, own);
                std::ranges::transform(sums[index].factors, scores.factors, sums[index].factors.begin(),
                                       std::plus());
                std::ranges::transform(sums[index].genes, scores.genes, sums[index].genes.begin(),
                                       std::plus());
            });
        }
        for (std::size_t index = 0; index < sums.size(); ++index) settle(sums[index], uses, *suspects[index]);
    }

private:
    static JumpScores at_reported_nodes(const JumpScorer& scorer, const PlannedSample& sample,
                                        const Suspect& suspect) {
        std::vector<int> taken;
        for (const int node : suspect.taken) taken.push_back(sample.node_of[node]);
        std::erase(taken, no_node);
        const JumpScores own = scorer.score(suspect.counts, taken);
        JumpScores result;
        for (const int node : sample.node_of) {
            result.factors.push_back(node == no_node ? 0 : own.factors[node]);
            result.genes.push_back(node == no_node ? 0 : own.genes[node]);
        }
        return result;
    }

    static void settle(const JumpScores& sums, const std::vector<int>& uses, Suspect& suspect) {
        suspect.factor = 0;
        suspect.genes.clear();
        for (int node = 0; node < uses.size(); ++node) {
            if (!(sums.factors[node] > suspect.factor * uses[node])) continue;
            suspect.factor = sums.factors[node] / uses[node];
            suspect.best = node;
        }
        suspect.is_scored = !suspect.taken.empty() || suspect.factor < promising_factor;
        for (int node = 0; node < uses.size() && !suspect.taken.empty(); ++node)
            suspect.genes.push_back(static_cast<float>(sums.genes[node] / uses[node]));
    }

    const Model& model_;
    const SamplePlan& plan_;
    int largest_count_;
    const StopSignal& stop_;
};

/// The share of all branches of simulated families that are their family's best and reach a score. It is
/// doubled, to leave room for the true changes that are put on a neighbouring branch.
class NullScores {
public:
    NullScores(const std::vector<Suspect>& simulated, int branches) {
        for (const Suspect& each : simulated) factors_.insert(factors_.end(), each.families, each.factor);
        std::ranges::sort(factors_, std::greater());
        tests_ = static_cast<double>(factors_.size()) * branches / 2;
    }

    /// Beyond the last few simulated scores, the tail falls a little slower than Markov's bound.
    [[nodiscard]] double p_value(double factor) const {
        constexpr std::size_t anchor = 20;
        constexpr double tail_power = 0.9;
        if (factors_.size() <= anchor) return std::min(1 / factor, 1.0);
        const auto as_high = std::ranges::upper_bound(factors_, factor, std::greater()) - factors_.begin();
        return factor > factors_[anchor]
                   ? (anchor + 1) * std::pow(factors_[anchor] / factor, tail_power) / tests_
                   : static_cast<double>(as_high) / tests_;
    }

private:
    std::vector<double> factors_;
    double tests_ = 0;
};

std::vector<Suspect> suspects_of(const Rows& rows) {
    std::vector<Suspect> all;
    all.reserve(rows.size());
    for (int row = 0; row < rows.size(); ++row)
        all.push_back({rows.counts(row), static_cast<int>(rows[row].families)});
    return all;
}

/// The highest p-value that is significant, or 0.
double significant_p_value(const std::vector<Suspect>& suspects, double tests, double fdr) {
    std::vector<double> all;
    for (const Suspect& each : suspects) {
        for (const double p_value : each.p_values) all.insert(all.end(), each.families, p_value);
    }
    const std::vector<double> q = q_values(all, tests);
    double highest = 0;
    for (std::size_t i = 0; i < all.size(); ++i) highest = std::max(highest, q[i] <= fdr ? all[i] : 0);
    return highest;
}

void list_changes(const Rows& rows, const std::vector<Suspect>& suspects, double tests,
                  AncestryResults& results) {
    std::vector<SignificantChange>& changes = results.significant;
    std::vector<double> p_values;
    for (int family = 0; const int row : rows.of_family()) {
        const Suspect& own = suspects[row];
        for (std::size_t i = 0; i < own.taken.size(); ++i) {
            const int node = own.taken[i];
            // A rare clade may be in none of the samples that were scored.
            int top = results.tree[node].parent;
            while (std::isnan(own.genes[top]) && top != results.tree.root) top = results.tree[top].parent;
            changes.push_back(
                {family, node, own.genes[top], own.genes[node], p_values.emplace_back(own.p_values[i])});
        }
        if (!own.taken.empty()) results.histories.push_back({family, own.genes});
        ++family;
    }
    for (std::size_t i = 0; const double q : q_values(p_values, tests)) changes[i++].q_value = q;
    std::ranges::stable_sort(changes, {}, &SignificantChange::p_value);
}

}  // namespace

std::vector<double> q_values(std::span<const double> p_values, double tests) {
    std::vector<std::size_t> order(p_values.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t i) { return p_values[i]; });
    std::vector<double> result(order.size());
    double least = 1;
    for (auto rank = order.size(); rank > 0; --rank)
        result[order[rank - 1]] = least =
            std::min(least, p_values[order[rank - 1]] * tests / static_cast<double>(rank));
    return result;
}

void find_significant_changes(const Model& model, const Table& table, const Table& simulated,
                              const SamplePlan& plan, const StopSignal& stop, AncestryResults& results) {
    const Rows rows(table);
    const Rows null_rows(simulated);
    std::vector<Suspect> suspects = suspects_of(rows);
    std::vector<Suspect> of_null = suspects_of(null_rows);
    std::vector<Suspect*> active;
    for (auto* list : {&suspects, &of_null}) {
        for (Suspect& each : *list) active.push_back(&each);
    }
    const SuspectScorer scorer(model, plan, std::ranges::max(table.counts), stop);
    const int samples = std::min(plan.even, scored_samples);
    scorer.score(active, 1);
    if (samples > 1) scorer.score(active, samples);
    for (Suspect* each : active) each->is_scored = true;

    const NullScores null(of_null, results.tree.size() - 1);
    const double tests = 1.0 * table.family_count() * (results.tree.size() - 1);
    for (bool goes_on = true; std::exchange(goes_on, false); scorer.score(active, samples)) {
        for (Suspect& each : suspects) {
            if (each.p_values.size() == each.taken.size() && each.factor >= promising_factor &&
                each.taken.size() < most_jumps_in_family)
                each.p_values.push_back(null.p_value(each.factor));
        }
        const double highest = significant_p_value(suspects, tests, results.fdr);
        for (Suspect& each : suspects) {
            if (each.p_values.size() == each.taken.size() || each.p_values.back() > highest) continue;
            each.taken.push_back(each.best);
            each.is_scored = false;
            goes_on = true;
        }
    }
    list_changes(rows, suspects, tests, results);
    results.has_tests = true;
}

}  // namespace genetide
