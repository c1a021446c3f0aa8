#include "setup/chosen_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "core/text.hpp"
#include "data/names.hpp"
#include "genetide/error.hpp"

namespace genetide {
namespace {

Clade parse_clade(const std::string& text, std::span<const std::string> genomes) {
    const auto equals = text.find('=');
    Clade clade{text.substr(0, equals), {}};
    // The name becomes part of a log's column names.
    const bool is_plain = std::all_of(clade.name.begin(), clade.name.end(),
                                      [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
    if (equals == std::string::npos || clade.name.empty() || !is_plain || clade.name.starts_with("group")) {
        throw InputError(
            fmt::format("--clade-rates {}: give NAME=GENOME,GENOME,..., with a name of letters, digits and _ "
                        "that does not start with 'group'",
                        in_quotes(text)));
    }
    const auto names = comma_separated(text.substr(equals + 1));
    clade.genomes = match_names(names, genomes);
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (clade.genomes[i] == no_genome) {
            throw InputError(fmt::format("--clade-rates {}: {} is no genome, or is named twice{}", clade.name,
                                         in_quotes(names[i]), did_you_mean(names[i], genomes)));
        }
    }
    return clade;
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
    ModelSpec spec{options.process, options.family_rates, options.branch_rates, {},
                   options.root,    options.dated};
    for (const std::string& text : options.clades) {
        Clade clade = parse_clade(text, genomes);
        if (std::any_of(spec.clades.begin(), spec.clades.end(),
                        [&](const Clade& other) { return other.name == clade.name; })) {
            throw InputError("--clade-rates: two clades are named " + in_quotes(clade.name));
        }
        spec.clades.push_back(std::move(clade));
    }
    return Model(std::move(spec), std::move(observation));
}

}  // namespace genetide
