#include "input/traits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "input/names.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/header.hpp"
#include "input/tables/row.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

constexpr std::size_t most_states = 20;
constexpr int fewest_genomes = 4;

struct TraitRow {
    std::size_t line;
    std::vector<std::string> cells;
};

/// The header comes first, and all are as wide as the widest.
std::vector<TraitRow> trait_rows(TextInput& input) {
    const char separator = choose_separator(input);
    std::vector<TraitRow> rows;
    Row row;
    for (std::string line; input.next(line);) {
        row.split(line.substr(line.starts_with('#') ? 1 : 0), separator);
        const bool is_header = rows.empty() && (row.filled() > 1 || row[0].empty());
        const bool is_remark = is_comment(line) && !(is_header && heads_genomes(key_of(row[0])));
        if (row.filled() == 0 || is_remark || (rows.empty() && !is_header)) continue;
        rows.push_back({input.line_number(), {}});
        for (const std::string_view cell : row.cells()) rows.back().cells.push_back(unguarded(cell));
    }
    if (rows.size() < 2) throw input.error(0, "expected a header, and a row for each genome with its traits");
    std::vector<std::string>& header = rows.front().cells;
    // R puts no heading above the names.
    if (rows[1].cells.size() == header.size() + 1 && !rows[1].cells.back().empty())
        header.emplace(header.begin());
    for (auto& [line, cells] : rows) {
        while (cells.size() > header.size() && cells.back().empty()) cells.pop_back();
        if (cells.size() > header.size()) throw input.error(line, "the row has more cells than the header");
        cells.resize(header.size());
    }
    return rows;
}

/// Sets the states and the values from the cells. Returns why the trait cannot be tested, if it cannot.
std::string interpret(Trait& trait) {
    std::map<std::pair<double, std::string>, std::vector<int>> genomes_of;
    std::string text;
    int numbers = 0;
    int known = 0;
    for (int genome = 0; genome < trait.cells.size(); ++genome) {
        std::string& cell = trait.cells[genome];
        if (is_blank(cell) || cell == "?" || cell == "." || is_among(key_of(cell), "unknown missing nd"))
            cell.clear();
        if (cell.empty()) continue;
        const auto number = read_decimal(cell);
        genomes_of[{number.value_or(0), number ? "" : lower_case(cell)}].push_back(genome);
        ++known;
        numbers += number ? 1 : 0;
        if (!number) text = cell;
    }
    const bool is_number = numbers == known && genomes_of.size() > 2;
    trait.values.assign(trait.cells.size(), NAN);
    std::size_t commonest = 0;
    for (const auto& [value, genomes] : genomes_of) {
        for (const int genome : genomes)
            trait.values[genome] = is_number ? value.first : static_cast<double>(trait.states.size());
        if (!is_number) trait.states.push_back(trait.cells[genomes.front()]);
        commonest = std::max(commonest, genomes.size());
    }
    if (known < fewest_genomes) return "it is known for only " + counted(known, "genome");
    if (numbers > 0 && numbers < known) return "it has numbers and also the text " + in_quotes(text);
    if (commonest + 1 >= known)
        return commonest == known ? "all genomes have the same value" : "only one genome differs";
    if (trait.states.size() > std::min<std::size_t>(most_states, known - 2))
        return fmt::format("its {} states are too many for {} genomes", trait.states.size(), known);
    return "";
}

}  // namespace

Traits read_traits(const std::string& file, std::span<const std::string> genomes) {
    TextInput input(file);
    std::vector<TraitRow> rows = trait_rows(input);
    const TraitRow header = rows.front();
    rows.erase(rows.begin());
    const auto column_of = [&](std::size_t column) {
        std::vector<std::string> cells;
        cells.reserve(rows.size());
        for (const TraitRow& row : rows) cells.push_back(row.cells[column]);
        return cells;
    };
    // The names are in the first column that matches any genome.
    std::size_t named = 0;
    const auto is_known = [](int genome) { return genome != no_genome; };
    while (named < header.cells.size() &&
           std::ranges::none_of(match_names(column_of(named), genomes), is_known))
        ++named;
    const auto names = column_of(named % header.cells.size());
    const auto matches = match_names(names, genomes);
    if (named == header.cells.size())
        throw input.error(0,
                          "no column has the genomes' names; a row must be a genome, and a column a trait\n" +
                              describe_leftovers(names, genomes, matches, file));
    if (is_known(match_names({&header.cells[named], 1}, genomes).front()))
        throw input.error(header.line,
                          "the table starts with a genome, not with a header that names the traits");
    std::map<std::string, std::size_t> lines;
    std::vector<std::string> strangers;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (!lines.emplace(names[i], rows[i].line).second)
            throw input.error(rows[i].line, fmt::format("the genome {} is also on line {}",
                                                        in_quotes(names[i]), lines[names[i]]));
        if (!is_known(matches[i])) strangers.push_back(names[i]);
    }

    Traits result;
    for (std::size_t column = 0; column < header.cells.size(); ++column) {
        Trait trait{header.cells[column], std::vector<std::string>(genomes.size()), {}, {}};
        if (column == named || (is_placeholder(trait.name) && column < named)) continue;
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (is_known(matches[i])) trait.cells[matches[i]] = rows[i].cells[column];
        }
        if (trait.name.empty() && std::ranges::all_of(trait.cells, is_blank)) continue;
        if (trait.name.empty() || std::ranges::count(result.traits, trait.name, &Trait::name) > 0)
            throw input.error(header.line, fmt::format("column {} needs a name of its own", column + 1));
        if (const std::string why = interpret(trait); !why.empty()) {
            result.notes.push_back(
                fmt::format("The trait {} is not tested: {}.", in_quotes(trait.name), why));
        } else {
            result.traits.push_back(std::move(trait));
        }
    }
    if (result.traits.empty()) throw input.error(0, "no trait can be tested. " + join(result.notes, " "));
    if (!strangers.empty())
        result.notes.push_back(fmt::format(
            "The traits of {} are left out, since the table has no such genome.", list_some(strangers)));
    result.notes.insert(result.notes.begin(),
                        fmt::format("Read {} of {} of the {}.", counted(result.traits.size(), "trait"),
                                    rows.size() - strangers.size(), counted(genomes.size(), "genome")));
    return result;
}

}  // namespace genetide
