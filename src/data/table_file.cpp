#include "data/table_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "core/text.hpp"
#include "data/limits.hpp"
#include "data/tables/gene_rows.hpp"
#include "data/tables/grid.hpp"
#include "data/tables/stored.hpp"
#include "data/tables/words.hpp"
#include "data/workbook.hpp"

namespace genetide {
namespace {

const char* noun_of(Axis axis) { return axis == grid_rows ? "row" : "column"; }

/// The first name that occurs for the second time.
std::optional<std::size_t> first_repeat(const std::vector<std::string>& names) {
    std::unordered_set<std::string_view> seen;
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (!seen.insert(names[i]).second) return i;
    }
    return std::nullopt;
}

/// From the cells as written to families by genomes.
class TableReader {
public:
    TableReader(TextInput& input, Header header, const TableForm& form, const TableOptions& options)
        : input_(input),
          options_(options),
          header_(std::move(header)),
          layout_(lay_out(header_, form, options, input)) {}

    TableFile read() {
        if (header_.title_lines > 0)
            note("skipped " + counted(header_.title_lines, "line") + " above the header (--header-line)");
        grid_ = read_grid(input_, header_, layout_, options_.keeps_genes, file_.notes);
        if (grid_.size(grid_rows) == 0)
            throw input_.error(header_.line, "there are no rows below the header");
        keep_genomes();
        set_totals_aside(grid_rows);
        std::vector<Annotation> of_rows = take_annotations(grid_columns);
        std::move(of_rows.begin(), of_rows.end(), std::back_inserter(grid_.annotations));
        set_totals_aside(grid_columns);
        require_counts();
        orient();
        check_names();
        settle_cells();
        fill_table();
        return std::move(file_);
    }

private:
    void note(std::string phrase) { file_.notes.push_back(std::move(phrase)); }
    [[nodiscard]] bool holds_lists() const { return !layout_.gene_separators.empty(); }
    [[nodiscard]] std::size_t line_of(Axis axis, std::size_t index) const {
        return axis == grid_rows ? grid_.lines[index] : header_.line;
    }

    void require_counts() const {
        if (grid_.size(grid_rows) > 0 && grid_.size(grid_columns) > 0) return;
        throw input_.error(header_.line,
                           "no column holds counts or lists of genes; if one does, give --separator, "
                           "--header-line or --cells");
    }

    /// Takes out the rows or columns that are mostly text, and those that hold nothing. A typo does not make
    /// one of them text.
    std::vector<Annotation> take_annotations(Axis axis) {
        const std::vector<Tally> tallies = grid_.tally(axis);
        const bool zeros_are_written =
            std::any_of(tallies.begin(), tallies.end(), [](const Tally& tally) { return tally.has_zero; });
        std::vector<Annotation> annotations;
        std::vector<std::string> empty;
        std::vector<bool> marked(tallies.size());
        for (std::size_t i = 0; i < tallies.size(); ++i) {
            const std::string& name = grid_.names[axis][i];
            if (tallies[i].texts > tallies[i].numbers) {
                marked[i] = true;
                annotations.push_back({name, {}});
                for (std::size_t k = 0; k < grid_.size(across(axis)); ++k)
                    annotations.back().values.push_back(grid_.text(grid_.at(axis, i, k)));
            } else if (holds_lists()) {
                marked[i] = is_placeholder(name) && !has_genes(axis, i);
            } else if (tallies[i].texts + tallies[i].numbers == 0) {
                const bool unused =
                    zeros_are_written && options_.empty_cells.empty() && grid_.size(across(axis)) > 2;
                marked[i] = is_placeholder(name) || unused;
                if (unused && !is_placeholder(name)) empty.push_back(name);
            }
        }
        if (!empty.empty())
            note(fmt::format("left out the empty {} {} (--empty-cells)", noun_of(axis), list_some(empty)));
        grid_.remove(axis, marked);
        return annotations;
    }

    [[nodiscard]] bool has_genes(Axis axis, std::size_t index) const {
        for (std::size_t k = 0; k < grid_.size(across(axis)); ++k) {
            if (grid_.at(axis, index, k) != 0) return true;
        }
        return false;
    }

    /// Some forms have columns for ancestors, or for genomes that the table is not about.
    void keep_genomes() {
        const TableForm& form = *layout_.form;
        std::vector<std::string>& names = grid_.names[grid_columns];
        std::vector<bool> marked(names.size());
        for (std::size_t i = 0; i < names.size(); ++i) {
            if (is_placeholder(names[i])) continue;
            const std::string genome(form.genome_in == nullptr ? names[i] : form.genome_in(names[i]));
            marked[i] = genome.empty() || (form.of_one_clade && !has_genes(grid_columns, i));
            if (!marked[i]) names[i] = genome;
        }
        const std::vector<std::string> others = grid_.remove(grid_columns, marked);
        if (others.empty()) return;
        note(form.of_one_clade
                 ? fmt::format(
                       "left out {} without genes, as outside the file's clade: {} (--form orthofinder-hog)",
                       counted(others.size(), "genome"), list_some(others, 20))
                 : "left out " + counted(others.size(), "ancestor") + ": " + list_some(others));
    }

    void set_totals_aside(Axis axis) {
        if (options_.keep_totals) return;
        std::vector<std::string> genomes = options_.known_genomes;
        genomes.insert(genomes.end(), options_.count_columns.begin(), options_.count_columns.end());
        const auto [names, doubtful] = remove_totals(grid_, axis, genomes);
        if (!doubtful.empty()) {
            note(
                fmt::format("Warning: kept the {} {}, though it may be a total of the others, which it "
                            "equals in these few cells",
                            noun_of(axis), list_some(doubtful)));
        }
        if (names.empty()) return;
        note(fmt::format("left out the summary {}{} {} (--keep-totals)", noun_of(axis),
                         names.size() > 1 ? "s" : "", list_some(names)));
    }

    void orient() {
        const std::string corner = layout_.name_column ? header_.names[*layout_.name_column] : "";
        const bool given = !options_.rows.empty();
        if (given) {
            families_ = options_.rows == "genomes" ? grid_columns : grid_rows;
        } else if (!layout_.form->families_in_rows) {
            families_ = guess_family_axis(grid_, corner, options_.known_genomes, input_);
        }
        if (!layout_.name_column) note("the rows have no names and are numbered (--name-column)");
        if (layout_.name_column > 0 && layout_.form->name_columns.empty())
            note("the names are in the column " + in_quotes(corner) + " (--name-column)");
        if (families_ == grid_rows) {
            const bool evident =
                heads_families(key_of(corner)) && grid_.size(grid_rows) >= grid_.size(grid_columns);
            if (!given && !layout_.form->families_in_rows && !evident) note("the rows are families (--rows)");
            file_.table.annotations = std::move(grid_.annotations);
            return;
        }
        note("the rows are genomes (--rows)");
        std::vector<std::string> unused;
        for (const Annotation& annotation : grid_.annotations) unused.push_back(annotation.name);
        if (!unused.empty()) note("left out the text about genomes in " + list_some(unused));
        file_.table.annotations = take_annotations(grid_rows);
        require_counts();
    }

    void check_names() {
        const Axis genomes = across(families_);
        for (const Axis axis : {genomes, families_}) {
            const auto& names = grid_.names[axis];
            for (std::size_t i = 0; i < names.size(); ++i) {
                if (!names[i].starts_with(date_mark)) continue;
                throw input_.error(line_of(axis, i), "the name " + in_quotes(names[i]) +
                                                         " is a date, as Excel makes of names such as SEPT2; "
                                                         "format the cell as text and type it again");
            }
            const auto nameless = std::find_if(names.begin(), names.end(), [](const std::string& name) {
                return name.empty() || name.starts_with("Unnamed: ");
            });
            if (nameless == names.end()) continue;
            const std::size_t index = nameless - names.begin();
            throw input_.error(
                line_of(axis, index),
                fmt::format("the {} {} holds counts but has no name", noun_of(axis),
                            index == 0 ? "at the start" : "after " + in_quotes(names[index - 1])));
        }
        if (const auto twice = first_repeat(grid_.names[genomes])) {
            throw input_.error(line_of(genomes, *twice),
                               "the genome " + in_quotes(grid_.names[genomes][*twice]) + " is named twice");
        }
        if (const auto twice = first_repeat(grid_.names[families_])) {
            if (grid_.size(genomes) == 1)
                throw input_.error(line_of(families_, *twice),
                                   "has a row for each pair of family and genome; spread it out to a column "
                                   "for each genome");
            note(fmt::format("family names repeat, first {} on line {}, and each counts as a family",
                             in_quotes(grid_.names[families_][*twice]), line_of(families_, *twice)));
        }
        if (grid_.size(genomes) > limits::genomes) {
            throw input_.error(
                0, fmt::format("{} genomes are more than the limit of {}; if they are families, give --rows",
                               grid_.size(genomes), limits::genomes));
        }
    }

    [[nodiscard]] InputError cell_error(std::size_t cell, const std::string& cause) const {
        const std::array place{cell / grid_.size(grid_columns), cell % grid_.size(grid_columns)};
        const Axis genomes = across(families_);
        return input_.error(
            grid_.lines[place[grid_rows]],
            fmt::format("family {}, genome {}: {}", in_quotes(grid_.names[families_][place[families_]]),
                        in_quotes(grid_.names[genomes][place[genomes]]), cause));
    }

    /// Counting programs leave out zeros, and R writes NA for what is not known. An empty cell beside written
    /// zeros, or an NA without any, could be either.
    int meaning_of(int kind, std::size_t first_cell) const {
        if (!options_.empty_cells.empty()) return options_.empty_cells == "zero" ? 0 : missing_count;
        const bool has_zero = std::find(grid_.cells.begin(), grid_.cells.end(), 0) != grid_.cells.end();
        if (has_zero == (kind == not_available)) return has_zero ? missing_count : 0;
        throw cell_error(
            first_cell,
            std::string(has_zero ? "the cell is empty or a dash, though other cells hold 0"
                                 : "the cell is 'NA', and no cell holds 0") +
                ", so it may mean none or unknown; give --empty-cells zero or --empty-cells missing");
    }

    void settle_cells() {
        std::vector<int>& cells = grid_.cells;
        const auto first_odd =
            std::find_if(cells.begin(), cells.end(), [](int cell) { return cell < missing_count; });
        const auto bad = std::find_if(first_odd, cells.end(), [](int cell) { return cell <= other_text; });
        if (bad != cells.end()) {
            const std::size_t at = bad - cells.begin();
            const Tally column = grid_.tally(grid_columns)[at % grid_.size(grid_columns)];
            const std::string text = grid_.text(*bad);
            throw cell_error(at, in_quotes(text) + " " + why_not_a_count(text) +
                                     (column.failed + column.texts > 1
                                          ? "; if the column holds no counts, name it with --annotation"
                                          : ""));
        }
        std::vector<std::pair<int, int>> meanings;
        for (const int kind : {empty_cell, not_available}) {
            const auto first = std::find(first_odd, cells.end(), kind);
            if (first == cells.end()) continue;
            const int meaning = meanings.emplace_back(kind, meaning_of(kind, first - cells.begin())).second;
            note(fmt::format(
                "{} read as {} (--empty-cells)",
                counted(std::count(first, cells.end(), kind), kind == empty_cell ? "empty cell" : "NA cell"),
                meaning == 0 ? "0" : "unknown"));
        }
        for (const auto& [kind, meaning] : meanings) std::replace(first_odd, cells.end(), kind, meaning);
    }

    void fill_table() {
        Table& table = file_.table;
        if (families_ == grid_rows) {
            table.counts = std::move(grid_.cells);
        } else {
            table.counts.reserve(grid_.cells.size());
            for (std::size_t family = 0; family < grid_.size(families_); ++family) {
                for (std::size_t genome = 0; genome < grid_.size(grid_rows); ++genome)
                    table.counts.push_back(grid_.at(families_, family, genome));
            }
        }
        if (holds_lists() && options_.keeps_genes)
            table.gene_names = std::make_shared<GeneNames>(families_ == grid_rows ? std::move(grid_.genes)
                                                                                  : grid_.genes.transposed());
        table.families = std::move(grid_.names[families_]);
        table.genomes = std::move(grid_.names[across(families_)]);
        file_.form = fmt::format("{} {}", layout_.form->title, holds_lists() ? "gene lists" : "counts");
    }

    TextInput& input_;
    const TableOptions& options_;
    Header header_;
    Layout layout_;
    Grid grid_;
    Axis families_ = grid_rows;
    TableFile file_;
};

TableFile read_any_form(TextInput& input, const TableOptions& options) {
    if (is_stored_table(input)) return {read_stored_table(input), "genetide counts", {}};
    const bool guess = options.form.empty();
    for (const HeaderlessForm& form : headerless_forms()) {
        if (guess ? options.header_line > 0 || !form.matches(input) : form.option != options.form) continue;
        if (form.read == nullptr) throw input.error(0, form.refusal);
        TableFile file = form.read(input);
        if (!options.keeps_genes) file.table.gene_names.reset();
        return file;
    }
    Header header = find_header(input, options);
    const TableForm& form = choose_form(header, options.form);
    if (!form.refusal.empty()) throw input.error(0, form.refusal);
    if (!form.genome_column.empty()) return read_long_table(input, header, form);
    return TableReader(input, std::move(header), form, options).read();
}

/// The last net under all forms, for a column of something else that was read as a genome.
void warn_of_odd_genomes(TableFile& file) {
    const Table& table = file.table;
    std::vector<std::int64_t> genes(table.genomes.size());
    std::vector<int> unknown(genes.size());
    for (int family = 0; family < table.family_count(); ++family) {
        const auto row = table.row(family);
        for (std::size_t genome = 0; genome < row.size(); ++genome) {
            genes[genome] += std::max(row[genome], 0);
            unknown[genome] += row[genome] == missing_count ? 1 : 0;
        }
    }
    // Up to three columns, and at most half, may stand apart. Polyploids are within this factor.
    constexpr std::int64_t factor = 5;
    std::vector<std::int64_t> sorted = genes;
    std::sort(sorted.rbegin(), sorted.rend());
    std::int64_t largest_usual = sorted[0];
    for (std::size_t apart = 1; apart <= 3 && 2 * apart <= sorted.size(); ++apart) {
        if (sorted[apart] > 0 && sorted[apart - 1] > factor * sorted[apart] + 20)
            largest_usual = sorted[apart];
    }
    const auto warn = [&](std::string_view cause, const auto& is_odd) {
        std::vector<std::string> names;
        for (std::size_t genome = 0; genome < genes.size(); ++genome) {
            if (is_odd(genome)) names.push_back(table.genomes[genome]);
        }
        if (names.empty()) return;
        file.notes.push_back(
            fmt::format("Warning: {} {} not look like a genome, {} (--annotation leaves a column out)",
                        list_some(names, 10), names.size() == 1 ? "does" : "do", cause));
    };
    warn("with the name of a total", [&](std::size_t i) { return hints_at_total(table.genomes[i]); });
    warn("with every count unknown", [&](std::size_t i) { return unknown[i] == table.family_count(); });
    warn("with no gene in any family",
         [&](std::size_t i) { return genes[i] == 0 && unknown[i] < table.family_count(); });
    warn(fmt::format("with over {} times the genes of any other", factor),
         [&](std::size_t i) { return genes[i] > largest_usual; });
}

}  // namespace

TableFile read_table(TextInput& input, const TableOptions& options) {
    TableFile file = read_any_form(input, options);
    warn_of_odd_genomes(file);
    return file;
}

TableFile read_table(const std::string& path, const TableOptions& options) {
    TextInput input(path);
    return read_table(input, options);
}

std::vector<std::string> table_form_names() {
    std::vector<std::string> names;
    for (const TableForm& form : table_forms()) names.emplace_back(form.option);
    for (const HeaderlessForm& form : headerless_forms()) names.emplace_back(form.option);
    std::erase(names, "");
    return names;
}

void check_table_size(std::size_t families, std::size_t genomes, const TextInput& input) {
    const auto check = [&](std::size_t amount, std::size_t limit, std::string_view what) {
        if (amount > limit)
            throw input.error(input.line_number(),
                              fmt::format("the table has more {} than the limit of {}", what, limit));
    };
    check(families, limits::families, "families");
    check(genomes, limits::genomes, "genomes");
    check(families * genomes, limits::cells, "cells");
}

}  // namespace genetide
