// Pruning over copy numbers and its reverse, written plainly for one class, for what the pruning engine
// cannot do: a family too large or too improbable for its matrices of doubles, and the families that are in
// no table. Nothing is subtracted, so the sums stay accurate when almost every family is empty.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/parallel.hpp"
#include "history/ancestry/prepared_state.hpp"
#include "likelihood/expectations.hpp"
#include "likelihood/plan.hpp"
#include "likelihood/transitions.hpp"

namespace genetide {

constexpr int excluded = -1;

/// A set of rows, told by a tally that is added up over the genomes. One row needs just one tally: "as in the
/// row".
struct Event {
    int tallies = 1;                       ///< Tally 0 is that of no genome.
    std::vector<std::array<int, 3>> sums;  ///< Two tallies and their sum, unless that is excluded.
    std::vector<std::vector<int>>
        of_genome;  ///< The tally of each count. Counts beyond the last are excluded.
};

/// `Number` is double or Wide. `prepared` and `event` must outlive this.
template <class Number>
class PlainPruning {
public:
    /// Ancestors hold fewer than `bound` genes.
    PlainPruning(const PreparedState& prepared, int rate_class, const Event& event, int bound,
                 StopSignal stop)
        : prepared_(prepared),
          plan_(prepared.tree),
          rate_class_(rate_class),
          event_(event),
          stop_(std::move(stop)),
          feet_(plan_.slots()),
          tops_(plan_.slots()) {
        for (const int slot : plan_.order()) {
            const Step& step = plan_[slot];
            Grid& foot = feet_[slot];
            if (step.is_leaf()) {
                const auto tallies = step.has_branch ? event.of_genome[slot] : std::vector<int>(bound);
                foot = zero(tallies.size());
                for (int m = 0; m < tallies.size(); ++m) {
                    if (tallies[m] != excluded) foot[tallies[m]][m] = Number(1);
                }
            } else {
                foot = zero(bound);
                for (const auto [a, b, sum] : event.sums)
                    add_products(foot[sum], tops_[step.left][a], tops_[step.right][b]);
            }
            tops_[slot] = zero(slot == plan_.root() ? 1 : bound);
            for_transitions(slot, [&](int n, const Line& row) {
                for (int tally = 0; tally < event.tallies; ++tally)
                    tops_[slot][tally][n] = dot(row, foot[tally], 0, row.size());
            });
        }
    }

    [[nodiscard]] double log_probability() const {
        Number sum(0);
        for (const Line& line : tops_[plan_.root()]) sum = sum + line[0];
        return log_of(sum);
    }

    /// Per slot of the tree's plan, E[quantity; the event] divided by exp(log_unit).
    std::vector<Expectations> expectations(double log_unit) {
        std::vector<Expectations> result(plan_.slots());
        // P(genes at the top of a branch, and the event | the tally below the branch).
        std::vector<Grid> above(plan_.slots());
        above[plan_.root()].assign(event_.tallies, {Number(1)});
        for (auto slot = plan_.order().rbegin(); slot != plan_.order().rend(); ++slot) {
            const Grid outside = descend(*slot, above[*slot], log_unit, result[*slot]);
            const Step& step = plan_[*slot];
            if (step.is_leaf()) continue;
            above[step.left] = above[step.right] = zero(outside[0].size());
            for (const auto [a, b, sum] : event_.sums) {
                add_products(above[step.left][a], outside[sum], tops_[step.right][b]);
                add_products(above[step.right][b], outside[sum], tops_[step.left][a]);
            }
        }
        return result;
    }

    /// After `expectations`: the largest share of a node's genes that its highest copy number holds.
    [[nodiscard]] double share_of_genes_at_bound() const { return at_bound_; }

private:
    using Line = std::vector<Number>;  ///< By copy number.
    using Grid = std::vector<Line>;    ///< By tally.

    [[nodiscard]] Grid zero(std::size_t size) const { return Grid(event_.tallies, Line(size)); }
    static double log_of(double value) { return std::log(value); }
    static double log_of(Wide value) { return value.log(); }

    static void add_products(Line& sums, const Line& first, const Line& second) {
        for (std::size_t n = 0; n < sums.size(); ++n) sums[n] = sums[n] + first[n] * second[n];
    }

    static Number dot(const Line& first, const Line& second, std::size_t begin, std::size_t end) {
        Number sum(0);
        for (std::size_t m = begin; m < std::min(end, first.size()); ++m) sum = sum + first[m] * second[m];
        return sum;
    }

    template <class Visitor>
    void for_transitions(int slot, const Visitor& visit) {
        StopCheck check(stop_);
        for_transition_rows<Number>(
            plan_[slot].has_branch ? prepared_.coefficients.chain(slot, rate_class_) : BranchChain(1),
            tops_[slot][0].size(), feet_[slot][0].size(), [&](int n, const Line& row) {
                visit(n, row);
                check.after(10.0 * static_cast<double>(row.size()));
            });
    }

    /// Sums the joint distribution of a branch's two ends, and returns `above` carried to its foot.
    Grid descend(int slot, const Grid& above, double log_unit, Expectations& sums) {
        const Grid& foot = feet_[slot];
        const std::size_t size = foot[0].size();
        Grid outside = zero(size);
        std::array<Number, quantity::summed> changes{};
        for_transitions(slot, [&](int n, const Line& row) {
            for (int tally = 0; tally < event_.tallies; ++tally) {
                const Number weight = above[tally][n];
                for (std::size_t m = 0; m < size; ++m)
                    outside[tally][m] = outside[tally][m] + weight * row[m];
                const auto add = [&](int kind, std::size_t begin, std::size_t end) {
                    changes[kind] = changes[kind] + weight * dot(row, foot[tally], begin, end);
                };
                add(change_between(n, n + 1), n + 1, size);
                add(quantity::contraction, 1, n);
                if (n > 0) add(quantity::loss, 0, 1);
                Number fewer(0);  // Summed over m, those with at most m genes count each gene removed once.
                for (std::size_t m = 0; m < n; ++m) {
                    if (m < size) fewer = fewer + row[m] * foot[tally][m];
                    changes[quantity::removed] = changes[quantity::removed] + weight * fewer;
                }
            }
        });
        const auto in_units = [&](Number value) { return std::exp(log_of(value) - log_unit); };
        if (slot != plan_.root()) {
            for (int kind = quantity::gain; kind < quantity::summed; ++kind)
                sums[kind] = in_units(changes[kind]);
        }
        Line joint(size);
        for (int tally = 0; tally < event_.tallies; ++tally) add_products(joint, outside[tally], foot[tally]);
        for (int m = 1; m < size; ++m) add_genes(sums, m, in_units(joint[m]));
        if (sums[quantity::genes] > 0)
            at_bound_ = std::max(at_bound_,
                                 in_units(joint.back()) * static_cast<double>(size) / sums[quantity::genes]);
        return outside;
    }

    const PreparedState& prepared_;
    Plan plan_;
    int rate_class_;
    const Event& event_;
    StopSignal stop_;
    std::vector<Grid> feet_;  ///< P(tally below a node | its genes).
    std::vector<Grid> tops_;  ///< The same, given the genes of its parent.
    double at_bound_ = 0;
};

}  // namespace genetide
