#include "input/gene_names.hpp"

#include <algorithm>
#include <ostream>

#include "core/text.hpp"
#include "input/names.hpp"
#include "input/terms.hpp"

namespace genetide {
namespace {

std::string as_in_orthofinder(std::string name) {
    std::ranges::replace_if(
        name, [](char c) { return c == ':' || c == ',' || c == '(' || c == ')'; }, '_');
    return name;
}

/// The first word of a header, without Roary's ___123 and Panaroo's marks.
std::string stem_of(std::string name) {
    name = name.substr(0, name.find(' '));
    if (const std::size_t at = name.rfind("___"); at < name.size() && is_digits(name.substr(at + 3)))
        name.resize(at);
    for (const std::string_view mark : {"_len", "_pseudo", "_stop", "_len"}) {
        if (name.ends_with(mark)) name.resize(name.size() - mark.size());
    }
    return name;
}

}  // namespace

void GeneNames::add(const std::string& family, const std::string& genome, std::string_view gene) {
    const auto [number, is_new] = genome_numbers_.try_emplace(genome, genomes_.size());
    if (is_new) genomes_.push_back(genome);
    lists_[family]
        .append(std::to_string(number->second))
        .append(" ")
        .append(gene.substr(0, gene.find('\n'))) += '\n';
}

void GeneNames::visit_list(const std::string& list,
                           const std::function<void(std::size_t, std::string_view)>& visitor) {
    for (std::string_view rest = list; !rest.empty(); rest.remove_prefix(rest.find('\n') + 1)) {
        const std::size_t blank = rest.find(' ');
        visitor(parse_integer(rest.substr(0, blank)).value_or(0),
                rest.substr(blank + 1, rest.find('\n') - blank - 1));
    }
}

GeneNames GeneNames::transposed() const {
    GeneNames result;
    for (const auto& list : lists_)
        visit_list(list.second, [&](std::size_t column, std::string_view gene) {
            result.add(genomes_[column], list.first, gene);
        });
    return result;
}

void GeneNames::visit(const Table& table, const Visitor& visitor) const {
    const std::vector<int> places = match_names(genomes_, table.genomes);
    for (int family = 0; family < table.family_count(); ++family) {
        const auto list = lists_.find(table.families[family]);
        if (list == lists_.end()) continue;
        visit_list(list->second, [&](std::size_t genome, std::string_view gene) {
            if (places[genome] != no_genome) visitor(family, places[genome], gene);
        });
    }
}

void GeneNames::write(std::ostream& out, const Table& table) const {
    out << "family\tgenome\tgene\n";
    visit(table, [&](int family, int genome, std::string_view gene) {
        out << text_cell(table.families[family]) << '\t' << text_cell(table.genomes[genome]) << '\t'
            << text_cell(gene) << '\n';
    });
}

GeneNames GeneNames::read(std::istream& in) {
    GeneNames names;
    std::vector<std::string> cells;
    read_cells(in, cells);
    while (read_cells(in, cells)) {
        if (cells.size() == 3) names.add(cells[0], cells[1], cells[2]);
    }
    return names;
}

GeneIndex::GeneIndex(const Table& table) {
    for (int family = 0; family < table.family_count(); ++family)
        families_.emplace(table.families[family], Gene{family});
    if (!table.gene_names) return;
    table.gene_names->visit(table, [&](int family, int genome, std::string_view name) {
        const Gene gene{family, genome, static_cast<int>(genes_.size())};
        const std::string key = genes_.emplace(as_in_orthofinder(std::string(name)), gene)->first;
        // Panaroo joins the fragments of a gene by semicolons.
        for (const std::string& part : parts_between(key, ";")) {
            if (stem_of(part) != key) stems_.emplace(stem_of(part), gene);
        }
    });
}

std::vector<GeneIndex::Gene> GeneIndex::find(const std::string& name, int genome) const {
    std::vector<Gene> found;
    const auto add = [&](const auto& map, const std::string& key) {
        for (auto [at, end] = map.equal_range(key); at != end; ++at) {
            if (genome < 0 || at->second.genome == genome) found.push_back(at->second);
        }
    };
    const std::string key = as_in_orthofinder(name);
    add(families_, name);
    add(genes_, key);
    // Roary marks a name only from its second genome on, so an exact match may be of the wrong one.
    if (found.empty() || genome < 0) add(stems_, key);
    if (found.empty()) add(genes_, key.substr(0, key.find(' ')));
    if (found.empty()) add(genes_, key.substr(key.find('|') + 1));
    return found;
}

}  // namespace genetide
