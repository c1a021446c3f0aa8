#include "input/tables/readers.hpp"

#include <fmt/format.h>

#include <unordered_map>
#include <unordered_set>

#include "core/text.hpp"
#include "input/gene_names.hpp"
#include "input/limits.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/header.hpp"
#include "input/tables/row.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

/// Gathers genes and counts in any order. Families and genomes are numbered as they first appear.
class CellCollector {
public:
    CellCollector(const TextInput& input, bool keeps_genes) : input_(input), keeps_genes_(keeps_genes) {}

    /// A gene with a name counts once in its cell, however many rows it has.
    void add_gene(const std::string& family, const std::string& genome, std::string_view gene) {
        if (!gene.empty() && !is_new(family, genome, gene)) {
            ++repeats_;
        } else if (++cell(family, genome) > limits::genes_in_cell) {
            throw error(family, genome,
                        fmt::format("it is above the limit of {} genes in a cell", limits::genes_in_cell));
        } else if (keeps_genes_ && !gene.empty()) {
            genes_->add(family, genome, gene);
            table_.gene_names = genes_;
        }
    }

    /// For a gene named "genome|gene".
    void add_gene(const std::string& family, std::string_view gene) {
        const std::string genome(genome_of_gene(gene));
        if (genome.empty())
            throw input_.error(fmt::format("the gene {} is not named genome|gene. The file {}",
                                           in_quotes(gene), lacks_genomes));
        add_gene(family, genome, gene.substr(genome.size() + 1));
        ++prefixed_;
    }

    void set_count(const std::string& family, const std::string& genome, std::string_view text) {
        const int count = read_count(text) == not_available ? missing_count : read_count(text);
        if (count < missing_count) throw error(family, genome, in_quotes(text) + " " + why_not_a_count(text));
        if (!is_new(family, genome, "")) throw error(family, genome, "the pair has a second row");
        cell(family, genome) = count;
    }

    TableFile file(std::string form, std::vector<std::string> notes) && {
        if (rows_.empty()) throw input_.error(0, "there are no rows of genes");
        if (prefixed_ >= 20 && prefixed_ < 2 * table_.genomes.size())
            throw input_.error(
                0, fmt::format("what precedes '|' differs from gene to gene. The file {}", lacks_genomes));
        if (prefixed_ > 0) notes.emplace_back("a gene's genome is what precedes its '|'");
        if (repeats_ > 0)
            notes.push_back("left out " + counted(repeats_, "repeat") + " of a gene that is listed already");
        for (std::vector<int>& held : rows_) {
            std::vector<int> row = std::move(held);
            row.resize(table_.genomes.size());
            table_.counts.insert(table_.counts.end(), row.begin(), row.end());
        }
        return {std::move(table_), std::move(form), std::move(notes)};
    }

    int& cell(const std::string& family, const std::string& genome) {
        if (family.empty() || genome.empty())
            throw error(family, genome, "the row lacks its family or its genome");
        const std::size_t row = family_numbers_.try_emplace(family, table_.families.size()).first->second;
        const std::size_t column = genome_numbers_.try_emplace(genome, table_.genomes.size()).first->second;
        if (row == table_.families.size()) table_.families.push_back(family);
        if (column == table_.genomes.size()) table_.genomes.push_back(genome);
        check_table_size(table_.families.size(), table_.genomes.size(), input_);
        rows_.resize(table_.families.size());
        if (column >= rows_[row].size()) rows_[row].resize(column + 1);
        return rows_[row][column];
    }

private:
    /// Keeps hashes, since the names of all genes may fill the memory.
    bool is_new(std::string_view family, std::string_view genome, std::string_view gene) {
        return seen_.insert(std::hash<std::string>()(fmt::format("{}\n{}\n{}", family, genome, gene))).second;
    }

    [[nodiscard]] InputError error(std::string_view family, std::string_view genome,
                                   std::string_view cause) const {
        return input_.error(
            fmt::format("family {}, genome {}: {}", in_quotes(family), in_quotes(genome), cause));
    }

    const TextInput& input_;
    bool keeps_genes_;
    Table table_;
    std::shared_ptr<GeneNames> genes_ = std::make_shared<GeneNames>();
    std::unordered_map<std::string, std::size_t> family_numbers_;
    std::unordered_map<std::string, std::size_t> genome_numbers_;
    std::vector<std::vector<int>> rows_;
    std::unordered_set<std::size_t> seen_;
    std::size_t repeats_ = 0;
    std::size_t prefixed_ = 0;
};

}  // namespace

TableFile read_long_table(TextInput& input, const Header& header, const TableForm& form,
                          const TableOptions& options) {
    const std::size_t none = header.size();
    const std::size_t families = header.column(form.name_columns, options.name_column, input);
    const std::size_t genomes = header.column(form.genome_columns, options.genome_column, input);
    const std::size_t genes =
        header.column(form.gene_columns) == families ? none : header.column(form.gene_columns);
    // Beside the name of a gene, a column such as "n" is about the family. Numbers under "genes" are counts.
    const bool counted_genes =
        genes != none && header.keys[genes] == "genes" && read_count(header.first(genes)) >= 0;
    const std::size_t counts =
        header.column(genes == none   ? form.count_columns
                      : counted_genes ? "genes"
                                      : "",
                      options.count_columns.empty() ? "" : options.count_columns[0], input);
    if (families == none || (genomes == none && genes == none))
        throw input.error(
            header.line,
            "name the columns of families and of genomes with --name-column and --genome-column");
    std::vector<std::string> notes;
    if (genomes != none && form.signature.empty()) {
        notes.push_back(
            fmt::format("a row is {} of a family in {} (--name-column) and a genome in {} (--genome-column)",
                        counts == none ? "a gene" : "the count", in_quotes(header.names[families]),
                        in_quotes(header.names[genomes])));
    }
    CellCollector collector(input, options.keeps_genes);
    for (Body body(input, header, notes); body.next();) {
        const Row& row = body.row();
        const std::string family = unguarded(row[families]);
        const std::string genome = unguarded(row[genomes]);
        body.require_cells(0, family);
        const auto add = [&](std::string_view gene) { collector.add_gene(family, genome, gene); };
        if (genomes == none) {
            collector.add_gene(family, row[genes]);
        } else if (counts != none) {
            collector.set_count(family, genome, row[counts]);
        } else if (genes == none || row[genes] == "0") {
            add(row[genes]);
        } else if (is_blank(row[genes])) {
            collector.cell(family, genome);
        } else if (count_genes(row[genes], ",", add) == missing_count) {
            throw body.error("'?' is no gene; give a column of counts with --count-column");
        }
    }
    return std::move(collector).file(fmt::format("{} {}", form.title, counts == none ? "genes" : "counts"),
                                     notes);
}

TableFile read_pairs(TextInput& input, const TableOptions& options) {
    const std::vector<std::string> names{"family", "gene"};
    const Header header{
        .separator = choose_separator(input, options.separator), .names = names, .keys = names};
    return read_long_table(input, header,
                           {.title = "MMseqs2's", .name_columns = "family", .gene_columns = "gene"}, options);
}

std::string_view genome_of_gene(std::string_view gene) {
    const std::size_t bar = gene.find('|');
    if (bar == std::string_view::npos || bar + 1 == gene.size()) return {};
    const std::string_view prefix = gene.substr(0, bar);
    // Sequence databases put their own tag there: sp|P69905|HBA_HUMAN.
    const bool database = gene.rfind('|') > bar && is_among(prefix, "sp tr gi gb ref emb dbj pdb gnl jgi");
    return database || prefix == "lcl" ? std::string_view() : prefix;
}

TableFile read_groups(TextInput& input, const TableOptions& options) {
    CellCollector collector(input, options.keeps_genes);
    std::size_t families = 0;
    bool named = false;
    Row row;
    for (std::string line; input.next(line);) {
        row.split(line, run_of_blanks);
        if (row.filled() == 0 || is_comment(line)) continue;
        if (families++ == 0) named = row[0].ends_with(':');
        if (named && (!row[0].ends_with(':') || row.size() < 2))
            throw input.error("expected a family's name, a colon and genes at " + in_quotes(row[0]));
        const std::string family =
            named ? std::string(row[0].substr(0, row[0].size() - 1)) : std::to_string(families);
        for (std::size_t i = named ? 1 : 0; i < row.size(); ++i) collector.add_gene(family, row[i]);
    }
    TableFile file = std::move(collector).file(named ? "OrthoMCL groups" : "MCL groups", {});
    if (file.table.families.size() < families)
        file.notes.emplace_back("lines of the same name count as one family");
    return file;
}

}  // namespace genetide
