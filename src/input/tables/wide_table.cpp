#include "input/tables/readers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "input/gene_names.hpp"
#include "input/limits.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/header.hpp"
#include "input/tables/words.hpp"
#include "input/tree_edit.hpp"
#include "input/workbook.hpp"

namespace genetide {
namespace {

/// Holds one line at a time, so that lists of genes cost no more memory than their counts, unless they are
/// kept. A cell that is no count is an error only at the end, since it may be in a row of means.
class WideReader {
public:
    WideReader(TextInput& input, const Header& header, const TableForm& form, const TableOptions& options)
        : input_(input),
          header_(header),
          form_(form),
          options_(options),
          layout_(lay_out(header, form, options, input, notes_)) {}

    TableFile read() {
        read_rows();
        if (form_.of_one_clade) keep_clade();
        if (!options_.keep_totals) remove_totals(table_, options_, notes_);
        if (!table_.counts.empty()) orient();
        if (table_.counts.empty()) {
            throw input_.error(header_.line,
                               "no column holds counts or lists of genes. If one does, give --separator, "
                               "--header-line or --cells; if a row is a gene, give --genome-column");
        }
        check_limit(table_.genomes.size(), limits::genomes, "genomes (see --rows)", input_);
        check_names(table_.genomes, turned_);
        check_names(table_.families, !turned_);
        settle_cells();
        const bool lists = !layout_.gene_separators.empty();
        if (lists && options_.keeps_genes)
            table_.gene_names =
                std::make_shared<GeneNames>(turned_ ? genes_.transposed() : std::move(genes_));
        return {std::move(table_), fmt::format("{} {}", form_.title, lists ? "gene lists" : "counts"),
                notes_};
    }

private:
    void read_rows() {
        table_.genomes = layout_.count_names;
        for (const std::size_t column : layout_.annotation_columns)
            table_.annotations.push_back({header_.names[column], {}});
        for (Body body(input_, header_, notes_); body.next();) {
            add_row(body);
            check_limit(table_.families.size(), limits::families, "rows", input_);
            check_limit(table_.counts.size(), limits::cells, "cells", input_);
            check_limit(texts_.size() + table_.annotations.size() * table_.families.size(),
                        limits::text_cells, "cells of text", input_);
        }
        if (table_.families.empty()) throw input_.error(header_.line, "there are no rows below the header");
        std::erase_if(table_.annotations, [](const Annotation& column) {
            return is_placeholder(column.name) && std::ranges::all_of(column.values, is_blank);
        });
        if (joined_cells_ > 0) {
            const bool copies = layout_.gene_separators.find(';') != std::string::npos;
            notes_.push_back(fmt::format("a;b counts as {} in {} (--joined-genes)",
                                         copies ? "two genes" : "one gene in pieces",
                                         counted(joined_cells_, "cell")));
        }
        if (uncounted_genes_ > 0)
            notes_.push_back("left out " + counted(uncounted_genes_, "repeat") +
                             " of a gene that is listed already");
    }

    void add_row(const Body& body) {
        const Row& row = body.row();
        // A total's label stands in the first column, whatever that is for.
        const auto column =
            row[0].size() < 12 && is_among(key_of(row[0]), "total totals") ? 0 : layout_.name_column;
        const std::string& name = table_.families.emplace_back(
            column ? unguarded(row[*column]) : std::to_string(table_.families.size() + 1));
        line_of_row_[name] = body.line();
        body.require_cells(layout_.count_columns.empty() ? 0 : layout_.count_columns.back() + 1, name);
        const std::size_t joined_before = joined_cells_;
        for (std::size_t i = 0; i < table_.genomes.size(); ++i)
            table_.counts.push_back(read_cell(row[layout_.count_columns[i]], table_.genomes[i]));
        for (std::size_t i = 0; i < table_.annotations.size(); ++i)
            table_.annotations[i].values.push_back(unguarded(row[layout_.annotation_columns[i]]));
        if (joined_cells_ > joined_before && form_.check_joined != nullptr && options_.joined_genes.empty())
            form_.check_joined(header_, body, table_.total(table_.family_count() - 1));
    }

    int read_cell(std::string_view cell, const std::string& heading) {
        if (layout_.gene_separators.empty()) {
            const int count = read_count(cell);
            return count == other_text ? keep_text(std::string(cell)) : count;
        }
        if (cell.empty()) return 0;
        if (form_.has_joined_genes && cell.find(';') != std::string_view::npos) ++joined_cells_;
        std::unordered_set<std::string_view> genes;
        const int listed = count_genes(cell, layout_.gene_separators, [&](std::string_view gene) {
            if (form_.gene_in != nullptr) gene = form_.gene_in(gene);
            if (gene.empty() || !genes.insert(gene).second) {
                ++uncounted_genes_;
            } else if (options_.keeps_genes) {
                genes_.add(table_.families.back(), heading, gene);
            }
        });
        if (genes.size() > limits::genes_in_cell) return keep_text(std::to_string(genes.size()));
        return listed == missing_count ? missing_count : static_cast<int>(genes.size());
    }

    int keep_text(std::string text) {
        texts_.push_back(std::move(text));
        return other_text - static_cast<int>(texts_.size() - 1);
    }

    void keep_clade() {
        const auto inside = numbers_where(table_.genomes.size(), [&](int genome) {
            int family = 0;
            while (family < table_.family_count() && table_.row(family)[genome] == 0) ++family;
            return family < table_.family_count();
        });
        const auto outside = picked(table_.genomes, other_genomes(inside, table_.genome_count()));
        if (outside.empty()) return;
        table_ = select_genomes(table_, inside);
        notes_.push_back(
            fmt::format("left out {} without genes, as outside the file's clade: {} (--form orthofinder-hog)",
                        counted(outside.size(), "genome"), list_some(outside, 20)));
    }

    /// Where the rows are genomes, those that are mostly text describe the families.
    void orient() {
        const std::string corner = layout_.name_column ? header_.names[*layout_.name_column] : "";
        const std::string_view rows = options_.rows.empty() ? form_.rows : options_.rows;
        turned_ = rows.empty() ? rows_are_genomes(table_, corner, options_, input_) : rows == "genomes";
        const bool evident = heads_families(key_of(corner)) && table_.family_count() >= table_.genome_count();
        if (turned_ || (rows.empty() && !evident))
            notes_.push_back(fmt::format("the rows are {} (--rows)", turned_ ? "genomes" : "families"));
        if (!turned_) return;
        for (const Annotation& column : table_.annotations)
            notes_.push_back("left out the text about genomes in " + in_quotes(column.name));
        Table table{{}, table_.genomes, {}, {}};
        std::vector<std::span<const int>> genomes;
        for (int i = 0; i < table_.family_count(); ++i) {
            const auto is_text = [&](int cell) {
                return cell <= other_text && !is_failed_count(text_of(cell));
            };
            if (2 * std::ranges::count_if(table_.row(i), is_text) <= table_.genome_count()) {
                table.genomes.push_back(table_.families[i]);
                genomes.push_back(table_.row(i));
                continue;
            }
            table.annotations.push_back({table_.families[i], {}});
            for (const int cell : table_.row(i)) table.annotations.back().values.push_back(text_of(cell));
        }
        for (int family = 0; family < table.family_count(); ++family) {
            for (const auto& genome : genomes) table.counts.push_back(genome[family]);
        }
        table_ = std::move(table);
    }

    [[nodiscard]] std::string text_of(int cell) const {
        if (cell <= other_text) return texts_[other_text - cell];
        return cell < 0 ? "" : std::to_string(cell);
    }

    void check_names(const std::vector<std::string>& names, bool of_rows) {
        const auto line = [&](const std::string& name) {
            return of_rows ? line_of_row_[name] : header_.line;
        };
        std::unordered_set<std::string_view> seen;
        std::string twice;
        for (std::size_t i = 0; i < names.size(); ++i) {
            if (!seen.insert(names[i]).second && twice.empty()) twice = names[i];
            if (names[i].starts_with(date_mark)) {
                throw input_.error(line(names[i]), "the name " + in_quotes(names[i]) +
                                                       " is a date, as Excel makes of names such as SEPT2; "
                                                       "format the cell as text and type it again");
            }
            if (!names[i].empty() && !names[i].starts_with("Unnamed: ")) continue;
            throw input_.error(
                line(names[i]),
                fmt::format("the {} {} holds counts but has no name", of_rows ? "row" : "column",
                            i == 0 ? "at the start" : "after " + in_quotes(names[i - 1])));
        }
        if (twice.empty()) return;
        if (of_rows && (names.size() >= 2 * seen.size() || table_.genome_count() == 1)) {
            throw input_.error(line(twice),
                               in_quotes(twice) +
                                   " names several rows. If there is a row for each pair of family and "
                                   "genome, or for each gene, give --genome-column; else --name-column");
        }
        if (of_rows == turned_)
            throw input_.error(line(twice), "the genome " + in_quotes(twice) + " is named twice");
        notes_.push_back(
            fmt::format("family names repeat, such as {} on line {}, and each counts as a family",
                        in_quotes(twice), line(twice)));
    }

    /// Counting programs leave out zeros, and R writes NA for what is not known. An empty cell beside written
    /// zeros, or an NA without any, could be either.
    void settle_cells() {
        std::vector<int>& cells = table_.counts;
        const auto error = [&](auto cell, const std::string& cause) {
            const std::string& family = table_.families[(cell - cells.begin()) / table_.genome_count()];
            const std::string& genome = table_.genomes[(cell - cells.begin()) % table_.genome_count()];
            return input_.error(
                line_of_row_[turned_ ? genome : family],
                fmt::format("family {}, genome {}: {}", in_quotes(family), in_quotes(genome), cause));
        };
        const auto bad = std::ranges::find_if(cells, [](int cell) { return cell <= other_text; });
        if (bad != cells.end()) {
            throw error(bad, in_quotes(text_of(*bad)) + " " + why_not_a_count(text_of(*bad)) +
                                 "; if its column holds no counts, name it with --annotation");
        }
        const bool has_zero = contains(cells, 0);
        for (const int kind : {empty_cell, not_available}) {
            const auto first = std::ranges::find(cells, kind);
            if (first == cells.end()) continue;
            if (options_.empty_cells.empty() && has_zero == (kind == empty_cell)) {
                throw error(
                    first,
                    std::string(has_zero ? "the cell is empty or a dash, though other cells hold 0"
                                         : "the cell is 'NA', and no cell holds 0") +
                        ", so it may mean none or unknown; give --empty-cells zero or --empty-cells missing");
            }
            const bool unknown = options_.empty_cells.empty() ? has_zero : options_.empty_cells == "missing";
            notes_.push_back(fmt::format(
                "{} read as {} (--empty-cells)",
                counted(std::count(first, cells.end(), kind), kind == empty_cell ? "empty cell" : "NA cell"),
                unknown ? "unknown" : "0"));
            std::replace(first, cells.end(), kind, unknown ? missing_count : 0);
        }
    }

    TextInput& input_;
    const Header& header_;
    const TableForm& form_;
    const TableOptions& options_;
    std::vector<std::string> notes_;
    Layout layout_;
    /// Until it is turned, as written. Its cells are as from read_count; other_text - k stands for texts_[k].
    Table table_;
    bool turned_ = false;
    std::vector<std::string> texts_;
    std::unordered_map<std::string, std::size_t> line_of_row_;
    GeneNames genes_;
    std::size_t joined_cells_ = 0;
    std::size_t uncounted_genes_ = 0;
};

}  // namespace

TableFile read_wide_table(TextInput& input, const Header& header, const TableForm& form,
                          const TableOptions& options) {
    return WideReader(input, header, form, options).read();
}

}  // namespace genetide
