#include "setup/chosen_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "data/names.hpp"
#include "data/tree_file.hpp"
#include "genetide/error.hpp"
#include "setup/inputs.hpp"

namespace genetide {
namespace {

Clade parse_clade(const std::string& text, Clade::Extent extent, std::span<const std::string> genomes) {
    const char* const option = extent == Clade::Extent::whole ? "--clade-rates" : "--stem-rates";
    const auto equals = text.find('=');
    Clade clade{text.substr(0, equals), {}, extent};
    // The name becomes part of a log's column names.
    const bool is_plain = std::all_of(clade.name.begin(), clade.name.end(),
                                      [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
    if (equals == std::string::npos || clade.name.empty() || !is_plain || clade.name.starts_with("group")) {
        throw InputError(
            fmt::format("{} {}: give NAME=GENOME,GENOME,..., with a name of letters, digits and _ "
                        "that does not start with 'group'",
                        option, in_quotes(text)));
    }
    const auto names = comma_separated(text.substr(equals + 1));
    clade.genomes = match_names(names, genomes);
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (clade.genomes[i] == no_genome) {
            throw InputError(fmt::format("{} {}: {} is no genome, or is named twice{}", option, clade.name,
                                         in_quotes(names[i]), did_you_mean(names[i], genomes)));
        }
    }
    return clade;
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

Model make_model(const ModelOptions& options, std::span<const std::string> genomes, Observation observation) {
    ModelSpec spec{options.process.empty() ? "full" : options.process,
                   options.family_rates.empty() ? "gamma:4" : options.family_rates,
                   options.branch_rates,
                   {},
                   options.root,
                   options.dated};
    for (const std::string& text : options.clades)
        spec.clades.push_back(parse_clade(text, Clade::Extent::whole, genomes));
    for (const std::string& text : options.stems)
        spec.clades.push_back(parse_clade(text, Clade::Extent::stem, genomes));
    if (!options.rate_tree.empty()) add_rate_tree(options.rate_tree, genomes, spec.clades);
    if (!options.wgd.empty()) spec.wgds = read_wgd_events(spec.wgd_file = options.wgd, genomes);
    spec.annotation_error = options.annotation_error || options.error_by_genome;
    if (options.error_by_genome) spec.error_genomes.assign(genomes.begin(), genomes.end());
    return Model(std::move(spec), std::move(observation));
}

}  // namespace genetide
