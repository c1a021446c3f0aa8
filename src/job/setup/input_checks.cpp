
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <regex>

#include "core/text.hpp"
#include "history/checks/doubled_genomes.hpp"
#include "input/tree_edit.hpp"
#include "job/setup/inputs.hpp"
#include "model/process/simulator.hpp"

namespace genetide {
namespace {

/// Fewer families may be on both sides by chance.
constexpr int families_for_advice = 100;

void advise_on_sides(const Model& model, const Table& table, const Tree& tree,
                     std::vector<std::string>& advice) {
    if (!model.observation.one_side.empty() || tree[tree.root].children.size() != 2 || tree.leaf_count < 3)
        return;
    const Observation filter{0, 2, {}, one_side_of({tree, {}, {}, {}}, "")};
    int one_sided = 0;
    int patchy = 0;
    for (int family = 0; family < table.family_count(); ++family) {
        one_sided += passes_filter(filter, table.row(family)) ? 0 : 1;
        patchy += table.presence(family) < table.genome_count() ? 1 : 0;
    }
    if (one_sided == 0 && patchy >= families_for_advice) {
        advice.emplace_back(
            "Warning: every family has genes on both sides of the root, as after CAFE's filter. If the table "
            "was filtered so, give --both-sides, or the rates are biased.");
    } else if (one_sided > 0 && model.duplication_is_loss) {
        advice.push_back(
            fmt::format("Note: {} genes on one side of the root only, which this model explains by losses "
                        "alone. CAFE leaves such families out, as does --both-sides.",
                        counted(one_sided, "family has", "families have")));
    }
}

void advise_on_error(const Model& model, const Tree& tree, std::vector<std::string>& advice) {
    const auto genomes = std::span(tree.nodes).first(tree.leaf_count);
    const double nearest = std::ranges::min_element(genomes, {}, &Node::length)->length / height(tree);
    const std::string start =
        "Warning: the tree can hardly tell the error of annotation from evolution, because ";
    if (!model.table.per_branch.empty()) {
        advice.push_back(start + "each genome's branch has rates of its own.");
    } else if (nearest > 1.0 / 3) {
        advice.push_back(start + fmt::format("no genomes are closely related: the shortest of their branches "
                                             "is {:.0f}% of the tree's height.",
                                             100 * nearest));
    }
    if (!model.spec.error_genomes.empty())
        advice.emplace_back(
            "Note: a genome that truly evolved faster also gets a high error; the tree cannot tell the two "
            "apart.");
}

/// Whether the tips' names have years, as in "elm_1996", and the later ones are farther from the root.
bool follows_years(const NamedTree& named, const std::vector<double>& depths) {
    std::multimap<double, std::string> years;
    const std::regex last_year(R"((?:.*\D)?([12]\d{3})(?:\D.*)?)");
    for (int leaf = 0; leaf < named.tree.leaf_count; ++leaf) {
        std::smatch year;
        if (named.labels[leaf].size() > 200 || !std::regex_match(named.labels[leaf], year, last_year))
            return false;
        years.emplace(depths[leaf], year[1]);
    }
    return years.begin()->second < years.rbegin()->second &&
           std::ranges::is_sorted(years, {}, [](const auto& tip) { return tip.second; });
}

}  // namespace

std::vector<std::string> model_advice(const Model& model, const Table& table,
                                      const std::optional<Tree>& tree) {
    std::vector<std::string> advice;
    if (tree) advise_on_sides(model, table, *tree, advice);
    if (const auto note = doubled_genomes_note(model, table)) advice.push_back("Warning: " + *note);
    if (model.spec.annotation_error) advise_on_error(model, *tree, advice);
    return advice;
}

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
    const std::vector<double> depths = tree.depths();
    const auto [nearest, farthest] = std::minmax_element(depths.begin(), depths.begin() + tree.leaf_count);
    if (*nearest < (1 - rounding) * *farthest && !named.is_dated && !follows_years(named, depths)) {
        warnings.push_back(
            fmt::format("Warning: the tips of {} differ in age: {} is {:.4g} from the root and {} is {:.4g}. "
                        "--dated takes the lengths for times; if they are amounts of change, leave it out.",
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
        fmt::format("Warning: with {}, there are too few to estimate the rates{} well. The results will owe "
                    "much to chance, and a posterior to its priors.",
                    counted_families(table.families.size()),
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
                throw input_error(
                    "{}: {} and {} are at distance 0, but family {} has {} in the first and {} in the "
                    "second, which is impossible. Give their branches a length, or take one of them out",
                    file, in_quotes(table.genomes[richest]), in_quotes(table.genomes[genome]),
                    in_quotes(table.families[family]), counted(counts[richest], "gene"), counts[genome]);
            }
        }
    }
}

}  // namespace genetide
