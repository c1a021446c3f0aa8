#include "history/checks/doubled_genomes.hpp"

#include <fmt/format.h>

#include <vector>

#include "core/text.hpp"

namespace genetide {

std::optional<std::string> doubled_genomes_note(const Model& model, const Table& table) {
    constexpr int least_families = 100;
    constexpr double suspicious_share = 0.75;
    if (model.has_two_states || !model.spec.wgds.empty()) return std::nullopt;
    std::vector<int> present(table.genome_count());
    std::vector<int> even(table.genome_count());
    for (int family = 0; family < table.family_count(); ++family) {
        for (int genome = 0; const int count : table.row(family)) {
            present[genome] += count > 0 ? 1 : 0;
            even[genome++] += count > 0 && count % 2 == 0 ? 1 : 0;
        }
    }
    std::vector<std::string> doubled;
    for (int genome = 0; genome < table.genome_count(); ++genome) {
        if (present[genome] >= least_families && even[genome] >= suspicious_share * present[genome]) {
            doubled.push_back(fmt::format("{} ({} of its {} families)", in_quotes(table.genomes[genome]),
                                          even[genome], present[genome]));
        }
    }
    if (doubled.empty()) return std::nullopt;
    return fmt::format(
        "Most counts are even in {}. Genes that were listed twice would look so, and inflate duplication: "
        "check the proteins that went in. For a true doubling, give --wgd.",
        join(doubled, ", "));
}

}  // namespace genetide
