#include "history/checks/unusual_families.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "input/table.hpp"

namespace genetide {
namespace {

/// The family itself counts as one more, and ties count against it, so that no p-value is too small.
double rank_p_value(std::ptrdiff_t as_extreme, std::size_t simulated) {
    return static_cast<double>(as_extreme + 1) / static_cast<double>(simulated + 1);
}

}  // namespace

// A little is added to every branch, lest one gene's difference over a very short one outweigh all the rest.
SpreadMeter::SpreadMeter(const Tree& tree)
    : tree_(tree),
      postorder_(tree.postorder()),
      added_length_(0.2 * tree.total_length() / tree.size() + 1e-12) {
    postorder_.pop_back();
}

Variability SpreadMeter::measure(std::span<const int> row) {
    Variability result;
    estimates_.assign(tree_.size(), {0, -1});
    for (int genome = 0; genome < row.size(); ++genome) {
        if (row[genome] == missing_count) continue;
        estimates_[genome] = {std::sqrt(row[genome]), 0};
        result.genes += row[genome];
    }
    int contrasts = 0;
    for (const int node : postorder_) {
        if (estimates_[node].variance < 0) continue;
        const Estimate own{estimates_[node].mean,
                           estimates_[node].variance + tree_[node].length + added_length_};
        Estimate& parent = estimates_[tree_[node].parent];
        if (parent.variance < 0) {
            parent = own;
            continue;
        }
        const double precision = 1 / (parent.variance + own.variance);
        const double difference = own.mean - parent.mean;
        result.spread += difference * difference * precision;
        ++contrasts;
        parent = {parent.mean + difference * parent.variance * precision,
                  parent.variance * own.variance * precision};
    }
    result.spread /= std::max(contrasts, 1);
    return result;
}

FamilyReference::FamilyReference(std::vector<Variability> variabilities,
                                 std::vector<double> log_probabilities)
    : log_probabilities_(std::move(log_probabilities)) {
    constexpr std::size_t least_stratum = 2000;
    std::ranges::sort(log_probabilities_);
    std::ranges::sort(variabilities, {}, &Variability::genes);
    for (std::size_t i = 0; i < variabilities.size(); ++i) {
        const bool may_cut = i > 0 && variabilities[i].genes > variabilities[i - 1].genes &&
                             strata_.back().spreads.size() >= least_stratum &&
                             variabilities.size() - i >= least_stratum;
        if (i == 0 || may_cut) strata_.emplace_back();
        strata_.back().most_genes = variabilities[i].genes;
        strata_.back().spreads.push_back(variabilities[i].spread);
    }
    for (Stratum& stratum : strata_) std::ranges::sort(stratum.spreads);
}

void FamilyReference::judge(const Variability& variability, double log_probability, double unusual_below,
                            FamilyResult& family) const {
    if (strata_.empty()) return;
    const auto stratum = std::ranges::lower_bound(strata_.begin(), strata_.end() - 1, variability.genes, {},
                                                  &Stratum::most_genes);
    const std::vector<double>& spreads = stratum->spreads;
    const auto ties = std::equal_range(spreads.begin(), spreads.end(), variability.spread);
    family.p_fast = rank_p_value(spreads.end() - ties.first, spreads.size());
    family.p_slow = rank_p_value(ties.second - spreads.begin(), spreads.size());
    // The margin keeps rounding from breaking the tie with simulated copies of the same row.
    const auto less_probable = std::ranges::upper_bound(log_probabilities_, log_probability + 1e-3);
    family.p_fit = rank_p_value(less_probable - log_probabilities_.begin(), log_probabilities_.size());

    std::vector<std::string> marks;
    if (family.p_fast <= unusual_below) marks.emplace_back("fast");
    if (family.p_slow <= unusual_below) marks.emplace_back("slow");
    if (family.p_fit <= unusual_below) marks.emplace_back("poor fit");
    family.unusual = join(marks, ", ");
}

}  // namespace genetide
