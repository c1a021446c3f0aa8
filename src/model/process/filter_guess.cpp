// A filter leaves an edge in the distribution of family sizes: many families of one size, and none or only
// a few strays below it. Evolution makes such steps too, at the size of a clade whose genomes hardly differ
// and at the number of all genomes. But there the families of that size lie in the same few sets of genomes.
#include "model/process/family_filter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <limits>
#include <map>

#include "core/text.hpp"

namespace genetide {
namespace {

/// Families by their number of genes, or of genomes.
using BySize = std::map<int, std::vector<int>>;

enum class Support { none, unclear, strong };

struct SizeEdge {
    int size = 0;
    int below = 0;  ///< Families that are smaller.
    int at = 0;
    Support support = Support::none;
};

/// How often a genome has one of the families without the genome that it shares most of them with.
int lone_occurrences(const Table& table, const std::vector<int>& families) {
    std::vector<std::vector<int>> families_of(table.genomes.size());
    std::vector<std::vector<int>> genomes_of(families.size());
    for (int i = 0; i < families.size(); ++i) {
        for (int genome = 0; genome < table.genome_count(); ++genome) {
            if (table.row(families[i])[genome] <= 0) continue;
            families_of[genome].push_back(i);
            genomes_of[i].push_back(genome);
        }
    }
    int lone = 0;
    for (int genome = 0; genome < table.genome_count(); ++genome) {
        std::vector<int> shared(table.genomes.size());
        for (const int i : families_of[genome]) {
            for (const int other : genomes_of[i]) shared[other] += other == genome ? 0 : 1;
        }
        lone += static_cast<int>(families_of[genome].size()) - std::ranges::max(shared);
    }
    return lone;
}

/// The families that are not in one of the two most frequent sets of genomes, which single branches explain.
int scattered_families(const Table& table, const std::vector<int>& families) {
    std::map<std::vector<bool>, int> sets;
    for (const int family : families) {
        std::vector<bool> genomes;
        for (const int count : table.row(family)) genomes.push_back(count > 0);
        ++sets[genomes];
    }
    int first = 0;
    int second = 0;
    for (const auto& [genomes, count] : sets) {
        second = std::max(second, std::min(first, count));
        first = std::max(first, count);
    }
    return static_cast<int>(families.size()) - first - second;
}

SizeEdge edge_at(const Table& table, const BySize& sizes, int size, int below) {
    const std::vector<int>& families = sizes.at(size);
    SizeEdge edge{size, below, static_cast<int>(families.size())};
    if (4 * below > edge.at) return edge;
    const double above = sizes.contains(size + 1) ? static_cast<double>(sizes.at(size + 1).size()) : 0;
    // The binomial probability of so few below, if the step up to this size is by the factor `rise`.
    const auto chance = [&](double rise) {
        return boost::math::ibeta(edge.at, below + 1, rise / (1 + rise));
    };
    const double next_rise = above / edge.at;
    if (chance(std::max(1.0, 1.2 * next_rise)) > 0.1) return edge;
    const int lone = lone_occurrences(table, families);
    // Among binomial sizes, one step up is at most three times as steep as the next.
    if (10 * below <= edge.at && lone >= 5 * (below + 1) &&
        scattered_families(table, families) >= 3 * (below + 1) &&
        chance(std::max(2.0, 3 * next_rise)) < 1e-4) {
        edge.support = Support::strong;
    } else if (lone >= 2 * (below + 1) || (below > 0 && 4.0 * below <= std::min<double>(edge.at, above))) {
        edge.support = Support::unclear;
    }
    return edge;
}

/// The best supported, and of equals the one at the larger size.
SizeEdge best_edge(const Table& table, const BySize& sizes) {
    SizeEdge best;
    int below = 0;
    for (const auto& [size, families] : sizes) {
        const SizeEdge edge = edge_at(table, sizes, size, below);
        // Nothing below the smallest size is no evidence against an edge further up.
        if (edge.support > Support::none && (edge.support >= best.support || best.below == 0)) best = edge;
        below += edge.at;
    }
    return best;
}

/// Whether what lies below the edge may be set aside. A doubt about it is told.
bool is_clear(const SizeEdge& edge, const std::string& unit, FilterGuess& guess) {
    if (edge.support == Support::unclear && edge.below > 0) {
        guess.warnings.push_back(
            fmt::format("Warning: {0} families have {1} {2} and only {3} fewer. If the table was made with a "
                        "minimum of {1}, give --min-{2} {1}: the rates depend on it.",
                        edge.at, edge.size, unit, counted(edge.below, "has", "have")));
        return false;
    }
    return edge.support > Support::none;
}

bool is_complete(const Table& table, int family) {
    return std::ranges::count(table.row(family), missing_count) == 0;
}

/// A family with an unknown cell may have had more genes when the table was filtered, so the others speak
/// first.
void guess_min_genes(const Table& table, int least_genomes, FilterGuess& guess) {
    BySize all;
    BySize complete;
    for (int family = 0; family < table.family_count(); ++family) {
        if (table.presence(family) < least_genomes) continue;
        const auto total = static_cast<int>(
            std::min<std::int64_t>(table.total(family), std::numeric_limits<int>::max() - 1));
        all[total].push_back(family);
        if (is_complete(table, family)) complete[total].push_back(family);
    }
    if (all.empty()) return;
    const int smallest = all.begin()->first;
    SizeEdge edge = best_edge(table, complete);
    const bool is_of_complete = edge.support > Support::none;
    if (!is_of_complete) edge = best_edge(table, all);
    guess.min_genes = is_clear(edge, "genes", guess) ? edge.size : smallest;
    std::string reason = "the smallest total";
    if (guess.min_genes > smallest && edge.below == 0) {
        reason += " of a family without unknown cells";
    } else if (guess.min_genes > smallest) {
        reason = fmt::format("as {} families have so many genes and only {} fewer", edge.at,
                             counted(edge.below, "has", "have"));
    } else if (guess.warnings.empty() && !complete.contains(smallest)) {
        guess.warnings.push_back(
            fmt::format("Warning: all families with the smallest total, {}, have unknown cells. If the table "
                        "was made with a higher minimum, give it with --min-genes: the rates depend on it.",
                        smallest));
    }
    guess.notes.push_back(fmt::format("assuming --min-genes {}, {}", guess.min_genes, reason));
}

/// Without that filter, a good share of the families of two genes would have both in one genome. Such a
/// family has several copies, so strays are weighed against the other families with several copies.
void guess_min_genomes(const Table& table, FilterGuess& guess) {
    constexpr int enough_families = 100;
    BySize with_copies;
    int families = 0;
    bool has_lone_family = false;
    for (int family = 0; family < table.family_count(); ++family) {
        if (table.total(family) < 2) continue;
        ++families;
        const int genomes = table.presence(family);
        has_lone_family = has_lone_family || genomes == 1;
        if (table.total(family) > genomes && (genomes > 1 || is_complete(table, family)))
            with_copies[genomes].push_back(family);
    }
    if (families < enough_families || table.genome_count() < 3) return;
    std::string reason = "no family is in just one genome";
    if (has_lone_family) {
        if (!with_copies.contains(2)) return;
        const int below = with_copies.contains(1) ? static_cast<int>(with_copies.at(1).size()) : 0;
        if (!is_clear(edge_at(table, with_copies, 2, below), "genomes", guess)) return;
        reason = "hardly a family is in just one genome";
    }
    guess.min_genomes = 2;
    guess.notes.push_back("assuming --min-genomes 2, as " + reason);
}

}  // namespace

FilterGuess guess_filter(const Table& table, std::optional<int> min_genomes) {
    FilterGuess guess;
    guess_min_genes(table, min_genomes == 2 ? 2 : 1, guess);
    // A higher minimum of genes explains by itself why few families are in one genome.
    if (!min_genomes && guess.min_genes == 2) guess_min_genomes(table, guess);
    return guess;
}

}  // namespace genetide
