
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "history/checks/significance.hpp"
#include "input/terms.hpp"

namespace genetide {
namespace {

double log_choices(int all, int some) {
    return std::lgamma(all + 1.0) - std::lgamma(some + 1.0) - std::lgamma(all - some + 1.0);
}

/// The families with which a term is compared. A stratum spans a fifth in size, or more where it has few.
class Background {
public:
    Background(const Table& table, const std::set<int>& families) : strata_(table.families.size(), -1) {
        constexpr int fewest = 12;
        std::vector<std::pair<std::int64_t, int>> sizes;
        sizes.reserve(families.size());
        for (const int family : families) sizes.emplace_back(table.total(family), family);
        std::ranges::sort(sizes, std::greater());
        for (int first = 0, i = 0; i < sizes.size(); ++i) {
            if (i == 0 || (i - first >= fewest && sizes[i].first < sizes[i - 1].first &&
                           6 * sizes[i].first < 5 * sizes[first].first)) {
                sizes_.push_back(0);
                first = i;
            }
            ++sizes_.back();
            strata_[sizes[i].second] = static_cast<int>(sizes_.size()) - 1;
        }
    }

    /// The number of changed families with the term is a sum of hypergeometric numbers.
    void test(const std::vector<int>& changed_families, const Term& term, Enrichment& result) const {
        const std::vector<int> changed = by_stratum(changed_families);
        const std::vector<int> with_term = by_stratum(term.families);
        result.changed = std::reduce(changed.begin(), changed.end());
        result.with_term = static_cast<int>(term.families.size());
        // The last entry stands for all that reach the observed number.
        std::vector<double> chances(result.families + 1);
        chances[0] = 1;
        for (std::size_t s = 0; s < sizes_.size(); ++s) {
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
    [[nodiscard]] std::vector<int> by_stratum(const std::vector<int>& families) const {
        std::vector<int> counts(sizes_.size());
        for (const int family : families) {
            if (strata_[family] >= 0) ++counts[strata_[family]];
        }
        return counts;
    }

    std::vector<int> strata_;  ///< Per family; negative outside the background.
    std::vector<int> sizes_;
};

/// An ancestor has all families of its descendant, so with as many changed ones it has the same.
void mark_repeats(const std::vector<Term>& terms, double level, std::vector<Enrichment>& tests) {
    std::map<std::tuple<int, bool, std::string>, Enrichment*> by_term;
    for (Enrichment& test : tests) by_term[{test.node, test.is_expansion, test.term}] = &test;
    for (const Enrichment& test : tests) {
        if (test.q_value > level) continue;
        for (std::vector pending{test.term}; !pending.empty();) {
            const Term& term = *std::ranges::lower_bound(terms, pending.back(), {}, &Term::name);
            pending.pop_back();
            for (const std::string& name : term.parents) {
                Enrichment* parent = by_term[{test.node, test.is_expansion, name}];
                if (parent == nullptr || parent->families != test.families || !parent->repeats.empty())
                    continue;
                parent->repeats = test.term;
                pending.push_back(name);
            }
        }
    }
}

}  // namespace

std::vector<Enrichment> test_enrichment(const Table& table, const std::vector<Term>& terms,
                                        const std::vector<SignificantChange>& changes, double level) {
    // A family without any GO term says nothing about one. Terms of no known kind have all annotated
    // families.
    std::map<std::string, std::set<int>> annotated;
    for (const Term& term : terms) {
        for (const std::string& kind : {kind_of_term(term.name), std::string()})
            annotated[kind].insert(term.families.begin(), term.families.end());
    }
    std::map<std::string, Background> backgrounds;
    for (const auto& [kind, families] : annotated) backgrounds.try_emplace(kind, table, families);
    std::map<std::pair<int, bool>, std::vector<int>> sets;
    for (const SignificantChange& change : changes) {
        if (annotated[""].contains(change.family))
            sets[{change.node, change.is_expansion()}].push_back(change.family);
    }
    std::vector<Enrichment> all;
    std::vector<double> p_values;
    double tests = 0;
    for (const Term& term : terms) {
        // A term of one family can say nothing, and would only count as a test.
        if (term.families.size() < 2) continue;
        const Background& background = backgrounds.at(kind_of_term(term.name));
        for (const auto& [set, families] : sets) {
            ++tests;
            const int hits = static_cast<int>(std::ranges::count_if(
                families, [&](int family) { return std::ranges::binary_search(term.families, family); }));
            if (hits == 0) continue;
            all.push_back({set.first, set.second, term.name, term.description, hits});
            background.test(families, term, all.back());
            p_values.push_back(all.back().p_value);
        }
    }
    for (std::size_t i = 0; const double q : q_values(p_values, tests)) all[i++].q_value = q;
    std::ranges::stable_sort(all, {}, &Enrichment::p_value);
    mark_repeats(terms, level, all);
    return all;
}

}  // namespace genetide
