#include "history/reconstruction/trait_files.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/parallel.hpp"
#include "history/ancestry/tidy_table.hpp"
#include "history/checks/associations.hpp"
#include "history/checks/significance.hpp"
#include "history/checks/trait_rates.hpp"
#include "history/reconstruction/change_files.hpp"

namespace genetide {
namespace {

/// The results keep so many families of a trait for the report, and a few even if none is significant.
constexpr std::size_t most_shown = 500;
constexpr std::size_t fewest_shown = 10;

/// What is tested of a trait: the number itself, the second of two states, or each of several against the
/// rest.
std::map<std::string, std::vector<double>> variables_of(const Trait& trait) {
    if (trait.states.size() <= 2) return {{trait.states.empty() ? "" : trait.states.back(), trait.values}};
    std::map<std::string, std::vector<double>> variables;
    for (int state = 0; state < trait.states.size(); ++state) {
        if (std::ranges::count(trait.values, state) < 2) continue;
        for (const double value : trait.values)
            variables[trait.states[state]].push_back(std::isnan(value) ? value : value == state ? 1 : 0);
    }
    return variables;
}

/// Families of one group are one test.
void rank_associations(std::vector<Association>& all) {
    std::ranges::stable_sort(
        all, {}, [](const Association& each) { return std::tuple(each.p_value, -each.score, each.group); });
    std::vector<double> p_values;
    for (const Association& each : all) {
        if (each.family == each.group) p_values.push_back(each.p_value);
    }
    const auto q = q_values(p_values, static_cast<double>(p_values.size()));
    for (int test = -1; Association & each : all)
        each.q_value = std::min(std::max(each.q_value, q[test += each.family == each.group ? 1 : 0]), 1.0);
}

TraitResult test_trait(const Table& table, const Trait& trait, const TraitNull& null,
                       const AncestryResults& results, bool is_dated) {
    TraitResult result{trait.name, trait.cells};
    const BrownianTree brownian(results.tree, trait.values);
    const auto variables = variables_of(trait);
    for (const auto& [state, values] : variables) {
        Eigen::MatrixXf beside = null.beside_simulated(values, brownian);
        const bool arose_once = !state.empty() && fewest_changes(results.tree, values) == 1;
        if (arose_once) result.arose_once.push_back(state);
        auto found = associate(table, results.tree, values, beside);
        for (std::size_t i = 0; i < found.size(); ++i) {
            found[i].state = state;
            found[i].q_value *= static_cast<double>(variables.size());
            found[i].p_value =
                arose_once ? 1 : std::min(found[i].p_value * static_cast<double>(variables.size()), 1.0);
            if (i < result.families.size() && result.families[i].p_value <= found[i].p_value)
                found[i] = result.families[i];
        }
        result.families = std::move(found);
        // The factor of a number is for one standard deviation.
        if (state.empty()) {
            const auto known = std::ranges::count_if(values, [](double value) { return !std::isnan(value); });
            beside *= std::sqrt(static_cast<float>(known)) / brownian.deviations(beside.topRows(1)).norm();
        }
        for (TraitRate& rate : rates_by_trait(results, brownian.ancestors(beside), is_dated))
            result.rates.emplace_back(std::move(rate)).state = state;
    }
    rank_associations(result.families);
    return result;
}

void write_trait_tables(const std::filesystem::path& folder, const Table& table,
                        const AncestryResults& results) {
    std::vector<std::string> columns{"genome"};
    for (const TraitResult& trait : results.traits) columns.push_back(trait.name);
    write_tidy_table(folder / traits_file, columns, [&](TidyTable& out) {
        for (std::size_t genome = 0; genome < table.genomes.size(); ++genome) {
            out.text(table.genomes[genome]);
            for (const TraitResult& trait : results.traits)
                out.text(trait.cells[genome].empty() ? "NA" : trait.cells[genome]);
            out.end_row();
        }
    });
    write_tidy_table(folder / "associations.tsv",
                     {"trait", "family", "effect", "p_value", "q_value", "state", "supporting_pairs",
                      "opposing_pairs", "group", "description"},
                     [&](TidyTable& out) {
                         for (const TraitResult& trait : results.traits) {
                             for (const Association& each : trait.families) {
                                 out.text(trait.name)
                                     .text(table.families[each.family])
                                     .number(each.effect)
                                     .number(each.p_value)
                                     .number(each.q_value);
                                 out.text(each.state)
                                     .number(each.supporting)
                                     .number(each.opposing)
                                     .text(table.families[each.group]);
                                 out.text(results.description(each.family)).end_row();
                             }
                         }
                     });
    write_tidy_table(folder / "trait_rates.tsv",
                     {"trait", "rate", "factor", "low", "high", "p_value", "state"}, [&](TidyTable& out) {
                         for (const TraitResult& trait : results.traits) {
                             for (const auto& [rate, state, factor, p_value] : trait.rates)
                                 out.text(trait.name)
                                     .text(rate)
                                     .number(factor.mean)
                                     .number(factor.low)
                                     .number(factor.high)
                                     .number(p_value)
                                     .text(state)
                                     .end_row();
                         }
                     });
}

}  // namespace

void write_trait_files(const std::filesystem::path& folder, const Table& table, const Traits& traits,
                       const std::optional<Terms>& terms, const TraitOptions& options,
                       AncestryResults& results) {
    const TraitNull null(results.tree, options.seed);
    results.traits_note = traits.notes;
    results.traits.resize(traits.traits.size());
    parallel_for(traits.traits.size(), [&](int i) {
        throw_if(options.stop);
        results.traits[i] = test_trait(table, traits.traits[i], null, results, options.is_dated);
    });
    write_trait_tables(folder, table, results);
    std::vector<SignificantChange> associated;
    std::vector<std::string> names;
    for (TraitResult& trait : results.traits) {
        for (const Association& each : trait.families) {
            if (each.q_value > results.fdr) continue;
            ++trait.associated;
            associated.push_back({each.family, static_cast<int>(names.size()), 0, each.effect});
        }
        names.push_back(trait.name);
        trait.families.resize(std::min(trait.families.size(),
                                       std::clamp<std::size_t>(trait.associated, fewest_shown, most_shown)));
    }
    if (!terms) return;
    const auto enriched =
        write_enrichment(folder / "trait_enrichment.tsv", {"trait", "direction", "more", "fewer", names},
                         test_enrichment(table, terms->terms, associated, results.fdr), results.fdr);
    for (const Enrichment& each : enriched) results.traits[each.node].enriched.push_back(each);
}

}  // namespace genetide
