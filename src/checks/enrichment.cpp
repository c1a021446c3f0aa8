#include "checks/enrichment.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "checks/significance.hpp"

namespace genetide {
namespace {

/// Per family. A stratum spans a fifth in size, or more where it would have few families.
std::vector<int> strata_by_size(const Table& table) {
    constexpr int fewest = 12;
    std::vector<std::pair<std::int64_t, int>> sizes;
    sizes.reserve(table.families.size());
    for (int family = 0; family < table.family_count(); ++family)
        sizes.emplace_back(table.total(family), family);
    std::ranges::sort(sizes, std::greater());
    std::vector<int> strata(sizes.size());
    for (int stratum = 0, first = 0, i = 0; i < sizes.size(); ++i) {
        if (i - first >= fewest && sizes[i].first < sizes[i - 1].first &&
            6 * sizes[i].first < 5 * sizes[first].first) {
            ++stratum;
            first = i;
        }
        strata[sizes[i].second] = stratum;
    }
    return strata;
}

class StratifiedTest {
public:
    explicit StratifiedTest(const Table& table) : strata_(strata_by_size(table)), log_factorials_{0} {
        for (int n = 1; n <= table.family_count(); ++n)
            log_factorials_.push_back(log_factorials_.back() + std::log(n));
        sizes_.resize(std::ranges::max(strata_) + 1);
        for (const int stratum : strata_) ++sizes_[stratum];
    }

    [[nodiscard]] std::vector<int> by_stratum(const std::vector<int>& families) const {
        std::vector<int> counts(sizes_.size());
        for (const int family : families) ++counts[strata_[family]];
        return counts;
    }

    /// The number of changed families with the term is a sum of hypergeometric numbers.
    void test(const std::vector<int>& changed, const std::vector<int>& with_term, Enrichment& result) const {
        // The last entry stands for all that reach the observed number.
        std::vector<double> chances(result.families + 1);
        chances[0] = 1;
        for (std::size_t s = 0; s < sizes_.size(); ++s) {
            if (changed[s] == 0 || with_term[s] == 0) continue;
            result.expected += 1.0 * changed[s] * with_term[s] / sizes_[s];
            std::vector<double> next(chances.size());
            for (int k = std::max(changed[s] + with_term[s] - sizes_[s], 0);
                 k <= std::min(changed[s], with_term[s]); ++k) {
                const double chance = std::exp(log_choices(with_term[s], k) +
                                               log_choices(sizes_[s] - with_term[s], changed[s] - k) -
                                               log_choices(sizes_[s], changed[s]));
                for (int sum = 0; sum <= result.families; ++sum)
                    next[std::min(sum + k, result.families)] += chance * chances[sum];
            }
            chances = std::move(next);
        }
        result.p_value = std::min(chances.back(), 1.0);
    }

private:
    [[nodiscard]] double log_choices(int all, int some) const {
        return log_factorials_[all] - log_factorials_[some] - log_factorials_[all - some];
    }

    std::vector<int> strata_;
    std::vector<int> sizes_;
    std::vector<double> log_factorials_;
};

}  // namespace

std::vector<Enrichment> test_enrichment(const Table& table, const std::vector<Term>& terms,
                                        const std::vector<SignificantChange>& changes) {
    const StratifiedTest stratified(table);
    std::vector<std::vector<int>> terms_of(table.family_count());
    std::vector<std::vector<int>> with_term;
    double tested_terms = 0;
    for (const Term& term : terms) {
        // A term of one family can say nothing, and would only count as a test.
        if (term.families.size() > 1) {
            for (const int family : term.families)
                terms_of[family].push_back(static_cast<int>(with_term.size()));
            ++tested_terms;
        }
        with_term.push_back(stratified.by_stratum(term.families));
    }
    std::map<std::pair<int, bool>, std::vector<int>> sets;
    for (const SignificantChange& change : changes)
        sets[{change.node, change.is_expansion()}].push_back(change.family);
    std::vector<Enrichment> all;
    std::vector<double> p_values;
    for (const auto& [set, families] : sets) {
        std::map<int, int> hits;
        for (const int family : families) {
            for (const int term : terms_of[family]) ++hits[term];
        }
        const std::vector<int> changed = stratified.by_stratum(families);
        for (const auto& [term, count] : hits) {
            Enrichment& added = all.emplace_back(
                Enrichment{set.first, set.second, terms[term].name, terms[term].description, count,
                           static_cast<int>(families.size()), static_cast<int>(terms[term].families.size())});
            stratified.test(changed, with_term[term], added);
            p_values.push_back(added.p_value);
        }
    }
    for (std::size_t i = 0;
         const double q : q_values(p_values, tested_terms * static_cast<double>(sets.size())))
        all[i++].q_value = q;
    std::ranges::stable_sort(all, {}, &Enrichment::p_value);
    return all;
}

}  // namespace genetide
