#include "likelihood/exact.hpp"

#include <algorithm>
#include <vector>

#include "input/table.hpp"
#include "likelihood/survival.hpp"
#include "likelihood/wide.hpp"

namespace genetide {
namespace {

struct Partial {
    Survival gene;
    std::vector<Wide> given;  ///< P(counts below | so many surviving genes).
};

// With the branch thinned to surviving genes, s of them at the top become m at the foot with probability
// W(s, m), where W(s, s) = (1 - q)^s P(no gain) and W(s, m + 1) = W(s, m) (gain + m q) / (m - s + 1).
Partial lift_partial(const Partial& foot, const Branch& whole, std::size_t most_genes, StopCheck& check) {
    const Branch branch = thinned(whole, foot.gene.survives, foot.gene.dies);
    const std::size_t size = foot.given.size();
    Partial top{survival_above(branch), std::vector<Wide>(std::min(size, most_genes + 1))};
    if (branch.is_wgd()) {
        const FoundCopies copies(branch, foot.gene.survives, foot.gene.dies);
        std::vector<Wide> given =
            foot.given;  // P(counts | s genes at the top, and so many more at the foot).
        for (Wide& value : top.given) {
            value = given[0];
            for (int m = 0; m < size; ++m) {
                given[m] = Wide(0);
                for (int j = 1; j <= most_wgd_copies && m + j < size; ++j)
                    given[m] = given[m] + Wide(copies.share(j)) * given[m + j];
            }
            check.after(static_cast<double>(size));
        }
        return top;
    }
    Wide unchanged = Wide::from_log(log_no_gain(branch));
    for (int s = 0; s < top.given.size(); ++s) {
        Wide weight = unchanged;
        for (int m = s; m < size; ++m) {
            top.given[s] = top.given[s] + weight * foot.given[m];
            weight = weight * Wide((branch.gain + m * branch.q) / (m - s + 1));
        }
        check.after(static_cast<double>(size - s));
        unchanged = unchanged * Wide(branch.not_q);
    }
    return top;
}

// Of s + j surviving genes, s survive in the first lineage and j only in the second. Each of the s may
// survive in the second as well, which is averaged out one gene at a time.
Partial merge_partials(const Partial& first, Partial second, StopCheck& check) {
    const Junction junction(first.gene, second.gene);
    Partial merged{junction.both, std::vector<Wide>(first.given.size() + second.given.size() - 1)};
    const Wide dies(second.gene.dies);
    const Wide survives(second.gene.survives);
    auto& other = second.given;
    other.emplace_back();
    Wide all_in_first(1);
    for (int s = 0; s < first.given.size(); ++s) {
        Wide weight = all_in_first * first.given[s];
        for (int j = 0; j + 1 < other.size(); ++j) {
            merged.given[s + j] = merged.given[s + j] + weight * other[j];
            weight = weight * Wide(junction.only_in_second * (s + j + 1) / (j + 1));
            other[j] = dies * other[j] + survives * other[j + 1];
        }
        check.after(static_cast<double>(other.size()));
        all_in_first = all_in_first * Wide(junction.in_first);
    }
    return merged;
}

}  // namespace

double twin_log_probability(const Tree& plain, const Coefficients& coefficients, int rate_class,
                            std::span<const int> counts, const StopSignal& stop) {
    const Tree tree = chained(plain, coefficients.upper_nodes);
    StopCheck check(stop);
    std::vector<Partial> lifted(tree.size());
    for (const int node : tree.postorder()) {
        Partial foot;
        if (tree.is_leaf(node)) {
            foot.gene = survival_of_leaf(counts[node] == missing_count);
            foot.given.resize(std::max(counts[node], 0));
            foot.given.emplace_back(1);
        }
        for (const int child : tree[node].children) {
            foot = foot.given.empty() ? std::move(lifted[child])
                                      : merge_partials(foot, std::move(lifted[child]), check);
        }
        lifted[node] = lift_partial(foot, coefficients.at(node, rate_class),
                                    node == tree.root ? 0 : foot.given.size(), check);
    }
    return lifted[tree.root].given[0].log();
}

}  // namespace genetide
