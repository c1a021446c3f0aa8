#include "model/process/family_filter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/limits.hpp"
#include "model/process/simulator.hpp"

namespace genetide {
namespace {

/// A family costs about the square of its genes.
void note_huge_families(const Table& table, const std::vector<int>& families, const std::string& source,
                        std::vector<std::string>& notes) {
    constexpr std::int64_t huge = 1000;
    const int family = std::ranges::max(families, {}, [&](int each) { return table.total(each); });
    const std::int64_t largest = table.total(family);
    const std::string what =
        fmt::format("family {} has {} genes", in_quotes(table.families[family]), largest);
    if (largest > limits::genes_in_family) {
        throw input_error("{}: {}, more than the limit of {}; set such families aside with --max-genes",
                          source, what, limits::genes_in_family);
    }
    double cost = 0;
    for (const int each : families) cost += static_cast<double>(table.total(each) * table.total(each));
    if (largest >= huge && static_cast<double>(largest * largest) > cost / 4) {
        notes.push_back(what + " and may dominate the time (--max-genes sets such families aside)");
    }
}

/// A family that passes the filter in some of the genomes passes it in all, so the correction stays exact
/// when genomes have been dropped or cells are unknown. But too few families may be left to be of use.
void apply_guess(const Table& table, const FilterGuess& guess, FamilySelection& selection,
                 std::vector<std::string>& notes) {
    constexpr std::size_t plenty = 100;
    std::vector<int> kept;
    std::vector<std::string> strays;
    std::int64_t smallest = guess.min_genes;
    for (const int family : selection.families) {
        smallest = std::min(smallest, table.total(family));
        if (table.total(family) >= guess.min_genes && table.presence(family) >= guess.min_genomes) {
            kept.push_back(family);
        } else {
            strays.push_back(table.families[family]);
        }
    }
    if (kept.size() < std::min(plenty, strays.size())) {
        selection.observation.min_genes = static_cast<int>(smallest);
        notes.push_back(
            fmt::format("assuming --min-genes {}, the smallest total, with a warning that the rates may be "
                        "biased: the whole table suggests --min-genes {}{}, which would leave {}",
                        smallest, guess.min_genes, guess.min_genomes == 2 ? " --min-genomes 2" : "",
                        counted_families(kept.size())));
        return;
    }
    selection.observation.min_genes = guess.min_genes;
    selection.observation.min_genomes = std::max(selection.observation.min_genomes, guess.min_genomes);
    notes.insert(notes.end(), guess.notes.begin(), guess.notes.end());
    if (strays.empty()) return;
    notes.push_back(fmt::format("set aside {} below that ({}), which --min-genes {} would keep",
                                counted_families(strays.size()), list_some(strays), smallest));
    selection.families = std::move(kept);
    selection.has_strays = true;
}

}  // namespace

FamilySelection filter_families(const Table& table, const FamilyFilter& filter, const FilterGuess& guess,
                                const std::string& source, std::vector<std::string>& notes) {
    FamilySelection selection;
    std::vector<int>& families = selection.families = consecutive(table.families.size());
    Observation& observation = selection.observation;
    observation.min_genomes = filter.min_genomes == 2 || !filter.one_side.empty() ? 2 : 0;
    observation.one_side = filter.one_side;
    const auto set_aside = [&](const std::string& reason, const auto& is_unwanted) {
        if (const std::size_t count = std::erase_if(families, is_unwanted); count > 0)
            notes.push_back("set aside " + counted_families(count) + " " + reason);
    };
    if (filter.min_genes != 0 || filter.min_genomes > 0)
        set_aside("with no genes (all zero; --min-genes 0 keeps them)",
                  [&](int family) { return table.total(family) == 0; });
    if (filter.min_genes > 1)
        set_aside(fmt::format("below --min-genes {}", *filter.min_genes),
                  [&](int family) { return table.total(family) < *filter.min_genes; });
    if (filter.min_genomes == 2)
        set_aside("below --min-genomes 2", [&](int family) { return table.presence(family) < 2; });
    if (const Observation sides{0, 2, {}, filter.one_side}; !filter.one_side.empty())
        set_aside("with genes on one side of the root only (--both-sides)",
                  [&](int family) { return !passes_filter(sides, table.row(family)); });
    if (filter.max_genes)
        set_aside(fmt::format("above --max-genes {}", *filter.max_genes),
                  [&](int family) { return table.total(family) > *filter.max_genes; });
    if (families.empty()) throw InputError(source + ": no family is left: " + join(notes, "; "));
    note_huge_families(table, families, source, notes);
    if (filter.min_genes) {
        observation.min_genes = std::max(*filter.min_genes, filter.min_genomes.value_or(0));
        notes.push_back(
            observation.min_genes == 0
                ? "no correction for unobserved families"
                : fmt::format("correcting for families below --min-genes {}", observation.min_genes));
    } else {
        apply_guess(table, guess, selection, notes);
    }
    return selection;
}

}  // namespace genetide
