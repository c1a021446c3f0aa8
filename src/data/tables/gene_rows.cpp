#include "data/tables/gene_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "core/text.hpp"
#include "data/gene_names.hpp"
#include "data/limits.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/words.hpp"

namespace genetide {
namespace {

/// Gathers cells in any order. Families and genomes are numbered as they first appear.
class CellCollector {
public:
    explicit CellCollector(const TextInput& input) : input_(input) {}

    /// empty_cell until it is set.
    int& cell(const std::string& family, std::string_view genome) {
        if (family.empty() || genome.empty()) throw error("the row lacks its family or its genome");
        const std::size_t row = number(family, family_numbers_, table_.families);
        const std::size_t column = number(std::string(genome), genome_numbers_, table_.genomes);
        check_table_size(table_.families.size(), table_.genomes.size(), input_);
        rows_.resize(table_.families.size());
        if (column >= rows_[row].size()) rows_[row].resize(column + 1, empty_cell);
        return rows_[row][column];
    }

    void add_gene(const std::string& family, std::string_view genome) {
        int& count = cell(family, genome);
        count = std::max(count, 0) + 1;
        if (count > limits::genes_in_cell) throw bad_count(family, genome, std::to_string(count));
    }

    [[nodiscard]] InputError error(const std::string& cause) const {
        return input_.error(input_.line_number(), cause);
    }
    [[nodiscard]] InputError bad_count(std::string_view family, std::string_view genome,
                                       std::string_view text) const {
        return error(fmt::format("family {}, genome {}: {} {}", in_quotes(family), in_quotes(genome),
                                 in_quotes(text), why_not_a_count(text)));
    }

    Table table() && {
        if (rows_.empty()) throw input_.error(0, "there are no rows of genes");
        table_.counts.reserve(rows_.size() * table_.genomes.size());
        for (std::vector<int>& held : rows_) {
            std::vector<int> row = std::move(held);
            row.resize(table_.genomes.size(), 0);
            for (const int count : row) table_.counts.push_back(count == empty_cell ? 0 : count);
        }
        return std::move(table_);
    }

private:
    using Numbers = std::unordered_map<std::string, std::size_t>;

    static std::size_t number(const std::string& name, Numbers& numbers, std::vector<std::string>& names) {
        const auto [entry, added] = numbers.try_emplace(name, names.size());
        if (added) names.push_back(name);
        return entry->second;
    }

    const TextInput& input_;
    Table table_;
    Numbers family_numbers_;
    Numbers genome_numbers_;
    std::vector<std::vector<int>> rows_;
};

}  // namespace

TableFile read_long_table(TextInput& input, const Header& header, const TableForm& form) {
    const auto column = [&](std::string_view key) {
        if (!header.has(key)) throw input.error(header.line, "there is no column " + in_quotes(key));
        return header.column(key);
    };
    const std::size_t families = column(form.name_columns);
    const std::size_t genomes = column(form.genome_column);
    const bool of_genes = form.count_column.empty();
    const std::size_t counts = of_genes ? 0 : column(form.count_column);
    CellCollector collector(input);
    Row row;
    for (std::string line; input.next(line);) {
        const bool whole = row.split(line, header.separator);
        if (input.line_number() <= header.line || row.filled() == 0 || is_comment(line) ||
            is_comment(row[0]) ||
            (row[families] == header.names[families] && row[genomes] == header.names[genomes]))
            continue;
        if (!whole) throw collector.error("a quote is not closed on its line");
        const std::string family = unguarded(row[families]);
        const std::string genome = unguarded(row[genomes]);
        if (of_genes) {
            collector.add_gene(family, genome);
            continue;
        }
        int& cell = collector.cell(family, genome);
        if (cell != empty_cell)
            throw collector.error("family " + in_quotes(family) + ", genome " + in_quotes(genome) +
                                  " has a second row");
        cell = read_count(row[counts]);
        if (cell == not_available) cell = missing_count;
        if (cell < missing_count) throw collector.bad_count(family, genome, row[counts]);
    }
    return {
        std::move(collector).table(), fmt::format("{} {}", form.title, of_genes ? "genes" : "counts"), {}};
}

std::string_view genome_of_gene(std::string_view gene) {
    const std::size_t bar = gene.find('|');
    if (bar == std::string_view::npos || bar + 1 == gene.size()) return {};
    const std::string_view prefix = gene.substr(0, bar);
    // Sequence databases put their own tag there: sp|P69905|HBA_HUMAN.
    const bool database = gene.rfind('|') > bar && is_among(prefix, "sp tr gi gb ref emb dbj pdb gnl jgi");
    return database || prefix == "lcl" ? std::string_view() : prefix;
}

TableFile read_groups(TextInput& input) {
    CellCollector collector(input);
    std::size_t families = 0;
    std::size_t genes = 0;
    bool named = false;
    const auto names = std::make_shared<GeneNames>();
    Row row;
    for (std::string line; input.next(line);) {
        row.split(line, run_of_blanks);
        if (row.filled() == 0 || is_comment(line)) continue;
        if (families++ == 0) named = row[0].ends_with(':');
        if (named && (!row[0].ends_with(':') || row.size() < 2))
            throw collector.error("expected a family's name, a colon and genes at " + in_quotes(row[0]));
        const std::string family =
            named ? std::string(row[0].substr(0, row[0].size() - 1)) : std::to_string(families);
        for (std::size_t i = named ? 1 : 0; i < row.size(); ++i, ++genes) {
            const std::string_view genome = genome_of_gene(row[i]);
            if (genome.empty())
                throw collector.error("the gene " + in_quotes(row[i]) +
                                      " is not named with its genome, as genome|gene");
            collector.add_gene(family, genome);
            names->add(family, std::string(genome), row[i].substr(genome.size() + 1));
        }
    }
    TableFile file{std::move(collector).table(), named ? "OrthoMCL groups" : "MCL groups", {}};
    file.table.gene_names = names;
    if (families >= 10 && genes < 2 * file.table.genomes.size()) {
        throw input.error(0, "lists each family's genes without their genomes: what precedes '|', such as " +
                                 in_quotes(file.table.genomes[0]) + ", differs from gene to gene");
    }
    file.notes.emplace_back("a gene's genome is what precedes its '|'");
    if (file.table.families.size() < families)
        file.notes.emplace_back("lines of the same name count as one family");
    return file;
}

}  // namespace genetide
