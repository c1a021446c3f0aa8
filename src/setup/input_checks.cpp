#include "setup/input_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide {

std::vector<std::string> dated_tree_warnings(const NamedTree& named, const std::string& file) {
    constexpr double rounding = 0.01;
    const Tree& tree = named.tree;
    std::vector<std::string> warnings;
    const std::size_t at_root = tree[tree.root].children.size();
    if (!named.rooted.value_or(at_root <= 2)) {
        warnings.push_back(fmt::format(
            "Warning: {} looks unrooted, as {}. --dated takes it to be rooted as it is written.", file,
            named.rooted ? "it is marked [&U]" : fmt::format("its root has {} children", at_root)));
    }
    std::vector<double> depths(tree.size());
    const std::vector<int> order = tree.postorder();
    for (auto node = order.rbegin() + 1; node != order.rend(); ++node)
        depths[*node] = depths[tree[*node].parent] + tree[*node].length;
    const auto [nearest, farthest] = std::minmax_element(depths.begin(), depths.begin() + tree.leaf_count);
    if (*nearest < (1 - rounding) * *farthest) {
        warnings.push_back(fmt::format(
            "Warning: the tips of {} differ in age: {} is {:.4g} from the root and {} is {:.4g}. --dated "
            "takes the lengths for times; if they are amounts of change, leave it out.",
            file, in_quotes(named.labels[nearest - depths.begin()]), *nearest,
            in_quotes(named.labels[farthest - depths.begin()]), *farthest));
    }
    return warnings;
}

std::vector<std::string> table_size_warnings(const Table& table, bool estimates_lengths) {
    constexpr int enough_for_rates = 50;
    const int lengths = estimates_lengths ? 2 * table.genome_count() - 3 : 0;
    if (table.family_count() >= std::max(enough_for_rates, lengths)) return {};
    return {
        fmt::format("Warning: with {}, there are too few to estimate the rates{} well. The results will "
                    "owe much to chance, and a posterior to its priors.",
                    counted(table.families.size(), "family", "families"),
                    lengths > 0 ? " and " + counted(lengths, "branch length") : "")};
}

void require_distance_between_genomes(const Tree& tree, const Table& table, const Observation& observation,
                                      const std::string& file) {
    std::map<int, std::vector<int>> genomes_at;
    for (int genome = 0; genome < tree.leaf_count; ++genome) {
        int node = genome;
        while (node != tree.root && tree[node].length == 0) node = tree[node].parent;
        genomes_at[node].push_back(genome);
    }
    for (const auto& [node, genomes] : genomes_at) {
        for (int family = 0; genomes.size() > 1 && family < table.family_count(); ++family) {
            const auto counts = table.row(family);
            // An incomplete genome may show fewer genes than its twin, but a complete one may not.
            const int richest = std::ranges::max(genomes, {}, [&](int genome) { return counts[genome]; });
            for (const int genome : genomes) {
                if (counts[genome] == counts[richest] || counts[genome] == missing_count ||
                    observation.share_found(genome) < 1)
                    continue;
                throw InputError(fmt::format(
                    "{}: {} and {} are at distance 0, but family {} has {} in the first and {} in the "
                    "second, "
                    "which is impossible. Give their branches a length, or take one of them out",
                    file, in_quotes(table.genomes[richest]), in_quotes(table.genomes[genome]),
                    in_quotes(table.families[family]), counted(counts[richest], "gene"), counts[genome]));
            }
        }
    }
}

}  // namespace genetide
