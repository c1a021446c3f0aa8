#include "data/gene_names.hpp"

#include <algorithm>
#include <ostream>

#include "core/cells.hpp"
#include "core/text.hpp"
#include "data/names.hpp"
#include "data/table.hpp"

namespace genetide {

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

}  // namespace genetide
