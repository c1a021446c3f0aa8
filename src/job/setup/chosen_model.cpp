#include "job/setup/chosen_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/names.hpp"
#include "input/traits.hpp"
#include "input/tree_edit.hpp"
#include "input/tree_file.hpp"
#include "job/setup/inputs.hpp"

namespace genetide {
namespace {

/// The largest clades whose known genomes all have the trait's second state.
std::vector<int> clades_with(const Trait& trait, const Tree& tree) {
    if (trait.states.size() != 2)
        throw InputError("--clade-rates: the trait " + in_quotes(trait.name) + " must have two states");
    const auto has_state = [&](int node, double state) {
        return std::ranges::any_of(genomes_below(tree, node),
                                   [&](int genome) { return trait.values[genome] == state; });
    };
    std::vector<int> nodes = tree.postorder();
    std::erase_if(nodes, [&](int node) {
        return has_state(node, 0) || !has_state(node, 1) || !has_state(tree[node].parent, 0);
    });
    return nodes;
}

/// Those of an inner node's label, or of a trait.
std::vector<int> nodes_named(const std::string& name, const CladeSources& sources,
                             std::span<const std::string> genomes) {
    if (sources.tree == nullptr) return {};
    const auto& [tree, labels] = std::tie(sources.tree->tree, sources.tree->labels);
    std::vector<int> nodes;
    for (int node = tree.leaf_count; node < tree.size(); ++node) {
        if (labels[node] == name) nodes.push_back(node);
    }
    if (!nodes.empty() || sources.traits.empty()) return nodes;
    const auto traits = read_traits(sources.traits, genomes).traits;
    const auto trait = std::ranges::find(traits, name, &Trait::name);
    return trait == traits.end() ? nodes : clades_with(*trait, tree);
}

void add_clades(const std::string& text, Clade::Extent extent, std::span<const std::string> genomes,
                const CladeSources& sources, std::vector<Clade>& clades) {
    const char* const option = extent == Clade::Extent::whole ? "--clade-rates" : "--stem-rates";
    const auto equals = text.find('=');
    const std::string members = equals == std::string::npos ? text : text.substr(equals + 1);
    const std::vector<int> nodes = nodes_named(members, sources, genomes);
    // The name becomes part of a log's column names.
    std::string name = text.substr(0, equals);
    const auto is_odd = [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; };
    if (equals == std::string::npos) std::ranges::replace_if(name, is_odd, '_');
    if ((equals == std::string::npos && nodes.empty()) || name.empty() || std::ranges::any_of(name, is_odd) ||
        name.starts_with("group")) {
        throw InputError(
            fmt::format("{} {}: give NAME=GENOME,GENOME,..., with a name of letters, digits and _ that does "
                        "not start with 'group'; or the label of a node of the tree; or a column of --traits",
                        option, in_quotes(text)));
    }
    for (const int node : nodes) clades.push_back({name, genomes_below(sources.tree->tree, node), extent});
    if (!nodes.empty()) return;
    const auto names = comma_separated(members);
    clades.push_back({name, match_names(names, genomes), extent});
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (clades.back().genomes[i] == no_genome) {
            throw InputError(fmt::format("{} {}: {} is no genome, or is named twice{}", option, name,
                                         in_quotes(names[i]), did_you_mean(names[i], genomes)));
        }
    }
}

/// The lowest number has the common rates, and each other is named as CAFE would list it.
void add_rate_tree(const std::string& file, std::span<const std::string> genomes,
                   std::vector<Clade>& clades) {
    TextInput input(file);
    const Tree tree = match_tree(only_tree(read_trees(input).trees, file), genomes, file).tree;
    std::map<double, std::vector<int>> by_number;
    for (int node = 0; node < tree.size(); ++node) {
        const double number = tree[node].length;
        if (node == tree.root) continue;
        if (!(number >= 0 && number == std::round(number)))
            throw InputError(
                file + ": --rate-tree needs a whole number in place of each length, as in ((A:1,B:1):1,C:2)");
        by_number[number].push_back(node);
    }
    if (by_number.size() < 2)
        throw InputError(file + ": all branches have the same number; leave out --rate-tree");
    by_number.erase(by_number.begin());
    for (const auto& [number, nodes] : by_number) {
        for (const int node : nodes) {
            std::vector<int> below = tree.postorder(node);
            std::erase_if(below, [&](int each) { return !tree.is_leaf(each); });
            clades.push_back(
                {fmt::format("lambda{:.0f}", number), std::move(below), Clade::Extent::exact_stem});
        }
    }
}

}  // namespace

std::vector<std::string> comma_separated(const std::string& text) {
    std::vector<std::string> parts;
    for (std::size_t begin = 0; begin <= text.size();) {
        const std::size_t end = std::min(text.find(',', begin), text.size());
        parts.emplace_back(trim(std::string_view(text).substr(begin, end - begin)));
        begin = end + 1;
    }
    return parts;
}

Model make_model(const ModelOptions& options, std::span<const std::string> genomes, Observation observation,
                 const CladeSources& sources) {
    ModelSpec spec{options.process.empty() ? "full" : options.process,
                   options.family_rates.empty() ? "gamma:4" : options.family_rates,
                   options.branch_rates,
                   {},
                   options.root,
                   options.dated};
    for (const std::string& text : options.clades)
        add_clades(text, Clade::Extent::whole, genomes, sources, spec.clades);
    for (const std::string& text : options.stems)
        add_clades(text, Clade::Extent::stem, genomes, sources, spec.clades);
    if (!options.rate_tree.empty()) add_rate_tree(options.rate_tree, genomes, spec.clades);
    if (!options.wgd.empty()) spec.wgds = read_wgd_events(spec.wgd_file = options.wgd, genomes);
    spec.annotation_error = options.annotation_error || options.error_by_genome;
    if (options.error_by_genome) spec.error_genomes.assign(genomes.begin(), genomes.end());
    return Model(std::move(spec), std::move(observation));
}

}  // namespace genetide
