#include "history/ancestry/unobserved.hpp"

#include <algorithm>
#include <cmath>

#include "history/ancestry/plain_pruning.hpp"
#include "likelihood/flush_to_zero.hpp"
#include "model/process/observable.hpp"

namespace genetide {
namespace {

/// All that the filter needs to know of some genomes: their genes up to min_genes, and where they are. That
/// is in how many genomes, up to min_genomes, or as two bits on which sides of the root. Only the tallies
/// that fail the filter are numbered, the empty one first.
class FailingTallies {
public:
    explicit FailingTallies(const Observation& filter)
        : filter_(filter),
          most_genes_(std::max(filter.min_genes, 1)),
          enough_(filter.one_side.empty() ? filter.min_genomes : 3),
          numbers_(static_cast<std::size_t>(most_genes_ + 1) * (enough_ + 1), excluded) {
        for (int genes = 0; genes <= most_genes_; ++genes) {
            for (int places = 0; places <= enough_; ++places) {
                const bool possible = enough_ == 0 || (genes == 0) == (places == 0);
                if (!possible || (genes >= filter.min_genes && places == enough_)) continue;
                numbers_[genes * (enough_ + 1) + places] = size();
                tallies_.emplace_back(genes, places);
            }
        }
    }

    [[nodiscard]] int size() const { return static_cast<int>(tallies_.size()); }
    [[nodiscard]] int of_genome(int genome, int genes) const {
        return number(genes, genes == 0 ? 0 : filter_.one_side.empty() ? 1 : 1 + filter_.group_of(genome));
    }
    [[nodiscard]] int sum(int a, int b) const {
        const auto [first, second] = std::pair<unsigned, unsigned>(tallies_[a].second, tallies_[b].second);
        return number(tallies_[a].first + tallies_[b].first,
                      static_cast<int>(filter_.one_side.empty() ? first + second : first | second));
    }

private:
    [[nodiscard]] int number(int genes, int places) const {
        return numbers_[std::min(genes, most_genes_) * (enough_ + 1) + std::min(places, enough_)];
    }

    const Observation& filter_;
    int most_genes_;
    int enough_;
    std::vector<int> numbers_;
    std::vector<std::pair<int, int>> tallies_;
};

/// The event that a family with these missing cells fails the filter.
Event failing(const Observation& observation, int genomes, std::span<const int> missing, int bound) {
    const FailingTallies tallies(observation);
    Event event{tallies.size(), {}, std::vector(genomes, std::vector<int>(bound))};
    for (int a = 0; a < tallies.size(); ++a) {
        for (int b = 0; b < tallies.size(); ++b) {
            if (tallies.sum(a, b) != excluded) event.sums.push_back({a, b, tallies.sum(a, b)});
        }
    }
    for (int genome = 0; genome < genomes; ++genome) {
        if (std::ranges::binary_search(missing, genome)) continue;
        for (int count = 0; count < bound; ++count)
            event.of_genome[genome][count] = tallies.of_genome(genome, count);
    }
    return event;
}

/// Per node, E[quantity; the family fails] in one class, which it does with probability `fails`. That alone
/// cannot show whether a bound is high enough, since nearly all of it may belong to empty families.
std::vector<Expectations> failing_expectations(const PreparedState& prepared, const Observation& observation,
                                               std::span<const int> missing, int rate_class, double fails,
                                               bool& is_cut_off) {
    const FlushToZero flush;
    for (int bound = prepared.coefficients.has_two_states ? 2 : 8;; bound *= 2) {
        const Event event = failing(observation, prepared.tree.leaf_count, missing, bound);
        PlainPruning<double> pass(prepared, rate_class, event, bound, {});
        auto result = pass.expectations(0);
        if (prepared.coefficients.has_two_states) return result;
        const double lost =
            std::max(pass.share_of_genes_at_bound(), fails - std::exp(pass.log_probability()));
        if (lost > 1e-4 && bound < UnobservedFamilies::most_genes) continue;
        is_cut_off = is_cut_off || lost > 1e-2;
        return result;
    }
}

}  // namespace

UnobservedFamilies::UnobservedFamilies(const Model& model, const Table& table) : model_(model) {
    if (FailingTallies(model.observation).size() == 0) return;
    std::vector<Rows::Gap> gaps = Rows(table).gaps();
    std::ranges::sort(gaps, {}, &Rows::Gap::genomes);
    // Of many gaps, a systematic sample of the families stands for all.
    constexpr int most_gaps = 12;
    const double step = gaps.size() > most_gaps ? static_cast<double>(table.family_count()) / most_gaps : 1;
    double next = step / 2;
    double seen = 0;
    for (const auto& [missing, families] : gaps) {
        seen += families;
        const double picks = std::max(std::ceil((seen - next) / step), 0.0);
        next += picks * step;
        if (picks > 0) gaps_.push_back({missing, picks * step});
    }
}

// Before each family that passes comes a geometric number that fail. With a = E[X; fails] / P(passes), their
// sum of X has mean a and variance E[X^2; fails] / P(passes) + a^2.
std::vector<NodeTotals> UnobservedFamilies::totals(const State& state, bool* is_cut_off) const {
    std::vector<NodeTotals> result(state.tree.size());
    const PreparedState prepared(model_, state);
    const Coefficients observed = observed_coefficients(model_, state);
    Observable observable(model_.observation, state.tree, observed);
    bool is_any_cut_off = false;
    for (const Rows::Gap& gap : gaps_) {
        const double passing = observable_share(model_, state, gap.genomes);
        std::vector<Expectations> mixed(result.size());
        for (int k = 0; k < prepared.coefficients.classes; ++k) {
            const std::vector<Expectations> part =
                failing_expectations(prepared, model_.observation, gap.genomes, k,
                                     1 - observable.probability(k, gap.genomes), is_any_cut_off);
            for (int node = 0; node < mixed.size(); ++node) {
                for (int i = 0; i < quantity::count; ++i) {
                    mixed[node][i] +=
                        part[prepared.node_of[node]][i] * prepared.coefficients.weights[k] / passing;
                }
            }
        }
        for (int node = 0; node < mixed.size(); ++node) {
            for (int i = 0; i < quantity::summed; ++i) {
                const double mean = mixed[node][i];
                result[node][i] +=
                    {gap.families * mean, gap.families * (mean_square(mixed[node], i) + mean * mean)};
            }
        }
    }
    if (is_cut_off != nullptr) *is_cut_off = is_any_cut_off;
    return result;
}

double UnobservedFamilies::cost(int nodes) const {
    const double usual_bound = model_.has_two_states ? 8 : 24;
    const double tallies = FailingTallies(model_.observation).size();
    const double steps = usual_bound * (usual_bound * (8 + 2 * tallies) + 2 * tallies * tallies);
    return 1e-9 * steps * nodes * model_.classes * static_cast<double>(gaps_.size());
}

}  // namespace genetide
