#include "data/tables/layout.hpp"

#include <algorithm>
#include <functional>
#include <unordered_set>

#include "core/text.hpp"
#include "data/limits.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/words.hpp"

namespace genetide {
namespace {

/// The sample's cells in one column.
struct Profile {
    std::size_t filled = 0;
    std::size_t distinct = 0;
    std::size_t numbers = 0;  ///< Counts, and what was meant as one.
    std::size_t with_digit = 0;
    std::size_t with_blank = 0;
    bool has_zero = false;
    bool has_comma = false;
    bool has_number_list = false;
    bool serial = false;  ///< 0, 1, 2 or 1, 2, 3.

    [[nodiscard]] bool is_text() const { return 2 * numbers < filled; }
    [[nodiscard]] bool is_distinct() const { return filled > 0 && 5 * distinct > 4 * filled; }
};

Profile profile_column(const Header& header, std::size_t column) {
    Profile profile;
    std::unordered_set<std::string_view> seen;
    const int first = header.sample.empty() ? -1 : read_count(header.sample[0][column]);
    profile.serial = first == 0 || first == 1;
    for (const Row& row : header.sample) {
        const std::string_view cell = row[column];
        const int count = read_count(cell);
        if (count == empty_cell || count == not_available) continue;
        profile.serial = profile.serial && count == first + profile.filled;
        ++profile.filled;
        seen.insert(cell);
        const bool gene_number = parse_integer(cell).value_or(0) > limits::genes_in_cell;
        profile.numbers += count != other_text || (is_failed_count(cell) && !gene_number) ? 1 : 0;
        profile.with_digit += std::any_of(cell.begin(), cell.end(), is_digit) ? 1 : 0;
        profile.with_blank += cell.find(' ') != std::string_view::npos ? 1 : 0;
        profile.has_zero |= count == 0;
        profile.has_comma |= cell.find(',') != std::string_view::npos;
        profile.has_number_list |= cell.find(", ") != std::string_view::npos &&
                                   cell.find_first_not_of("0123456789, ") == std::string_view::npos;
    }
    profile.distinct = seen.size();
    return profile;
}

std::size_t named_column(const Header& header, const std::string& name, const TextInput& input) {
    const auto found = std::find(header.names.begin(), header.names.end(), name);
    if (found != header.names.end()) return found - header.names.begin();
    const std::int64_t number = parse_integer(name).value_or(0);
    if (number >= 1 && number <= header.size()) return number - 1;
    throw input.error(header.line,
                      "there is no column " + in_quotes(name) + did_you_mean(name, header.names));
}

/// The first column in use, unless that holds descriptions, row numbers or counts and another holds names.
std::optional<std::size_t> guess_name_column(const Header& header) {
    std::size_t start = 0;
    while (start + 2 < header.size() && header.names[start].empty() &&
           profile_column(header, start).filled == 0)
        ++start;
    const Profile first = profile_column(header, start);
    const bool describes = heads_annotation(header.keys[start]);
    if (heads_names(header.keys[start]) && (first.is_distinct() || !first.is_text())) return start;
    if (first.is_text() && first.is_distinct() && !describes) return start;
    for (std::size_t column = start + 1; column < header.size(); ++column) {
        if (heads_names(header.keys[column]) && profile_column(header, column).is_distinct()) return column;
    }
    const bool repeats = first.distinct < first.filled;
    const bool row_numbers = first.serial && is_placeholder(header.names[start]);
    if (start + 2 < header.size() && (describes || repeats || row_numbers)) {
        const Profile second = profile_column(header, start + 1);
        if (second.is_text() && second.is_distinct() && !heads_annotation(header.keys[start + 1]))
            return start + 1;
    }
    const bool holds_counts = !first.is_text() && repeats && !describes && !header.names[start].empty();
    return holds_counts ? std::nullopt : std::optional(start);
}

std::optional<std::size_t> find_name_column(const Header& header, const TableForm& form) {
    if (!form.has_family_names) return std::nullopt;
    std::optional<std::size_t> best;
    for (std::size_t column = 0; column < header.size(); ++column) {
        const std::string& key = header.keys[column];
        if (!is_among(key, form.name_columns)) continue;
        if (!best || form.name_columns.find(key) < form.name_columns.find(header.keys[*best])) best = column;
    }
    return best ? best : guess_name_column(header);
}

bool holds_gene_lists(const std::vector<Profile>& columns, const TableForm& form) {
    std::size_t numeric = 0;
    std::size_t textual = 0;
    std::size_t like_genes = 0;
    for (const Profile& column : columns) {
        const bool counts = !column.is_text() && !column.has_number_list;
        if (counts && column.has_zero) return false;
        if (column.filled > 0) ++(counts ? numeric : textual);
        if (!counts && column.is_distinct() && column.with_digit == column.filled) ++like_genes;
    }
    if (form.gene_separators.empty()) return like_genes >= 2 && 5 * like_genes >= 4 * (numeric + textual);
    return form.families_in_rows ? textual > 0 : textual > 2 * numeric;
}

/// Gene names have digits and do not repeat, which tells a column of remarks or figures from a genome.
void set_prose_apart(const std::vector<Profile>& columns, Layout& layout) {
    const auto is_prose = [](const Profile& column) {
        if (column.numbers == column.filled && !column.is_distinct()) return column.filled > 0;
        return 2 * column.with_digit < column.filled &&
               (!column.is_distinct() || (column.with_blank > 0 && !column.has_comma));
    };
    const auto has_digits = [](const Profile& column) {
        return column.filled > 0 && column.with_digit == column.filled;
    };
    if (std::count_if(columns.begin(), columns.end(), has_digits) <=
        std::count_if(columns.begin(), columns.end(), is_prose))
        return;
    std::vector<std::size_t> genomes;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        (is_prose(columns[i]) ? layout.annotation_columns : genomes).push_back(layout.count_columns[i]);
    }
    layout.count_columns = std::move(genomes);
}

/// Beside lists of genes, a number would pass for one gene's name, or make the lists pass for annotations. So
/// the columns that give each row's number of genes or of genomes are taken out first.
void set_list_totals_apart(const Header& header, std::vector<Profile>& columns, Layout& layout) {
    std::vector<int> genes(header.sample.size());
    std::vector<int> genomes(header.sample.size());
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (!columns[i].is_text() || !columns[i].is_distinct() || columns[i].with_digit < columns[i].filled)
            continue;
        for (std::size_t row = 0; row < genes.size(); ++row) {
            const int count = count_genes(header.sample[row][layout.count_columns[i]], ",; \t");
            genes[row] += std::max(count, 0);
            genomes[row] += count > 0 ? 1 : 0;
        }
    }
    const bool varies = std::adjacent_find(genes.begin(), genes.end(), std::not_equal_to()) != genes.end();
    if (!varies || genes.size() < 3 || *std::max_element(genomes.begin(), genomes.end()) < 2) return;
    for (std::size_t i = columns.size(); i-- > 0;) {
        std::vector<int> cells;
        for (const Row& row : header.sample) cells.push_back(read_count(row[layout.count_columns[i]]));
        if (cells != genes && cells != genomes) continue;
        layout.annotation_columns.push_back(layout.count_columns[i]);
        layout.count_columns.erase(layout.count_columns.begin() + i);
        columns.erase(columns.begin() + i);
    }
}

void choose_cell_kind(const Header& header, const TableOptions& options, Layout& layout) {
    if (options.cells == "counts") return;
    std::vector<Profile> columns;
    for (const std::size_t column : layout.count_columns) columns.push_back(profile_column(header, column));
    if (options.count_columns.empty()) set_list_totals_apart(header, columns, layout);
    if (options.cells.empty() && !holds_gene_lists(columns, *layout.form)) return;
    layout.gene_separators = layout.form->gene_separators;
    if (layout.gene_separators.empty()) {
        const bool commas = std::any_of(columns.begin(), columns.end(),
                                        [](const Profile& column) { return column.has_comma; });
        layout.gene_separators = commas ? "," : ",; \t";
    }
    if (options.joined_genes == "copies") layout.gene_separators += ';';
    if (options.joined_genes == "fragments")
        std::replace(layout.gene_separators.begin(), layout.gene_separators.end(), ';', '\t');
    if (options.cells.empty() && options.count_columns.empty()) set_prose_apart(columns, layout);
}

bool is_summary(const std::string& key, const TableForm& form) {
    const std::string stem = key.substr(0, key.find_last_not_of("0123456789") + 1);
    return is_among(key, form.summary_columns) || is_among(stem + '#', form.summary_columns);
}

/// The index that R and pandas write before the names.
bool numbers_rows(const Header& header, std::size_t column) {
    if (!is_placeholder(header.names[column])) return false;
    const Profile profile = profile_column(header, column);
    return header.names[column].empty() ? !profile.is_text() : profile.serial;
}

}  // namespace

const TableForm& choose_form(const Header& header, const std::string& choice) {
    for (const TableForm& form : table_forms()) {
        if (choice.empty() ? form.matches(header) : form.option == choice) return form;
    }
    throw InputError("there is no table form " + in_quotes(choice));
}

Layout lay_out(const Header& header, const TableForm& form, const TableOptions& options,
               const TextInput& input) {
    Layout layout;
    layout.form = &form;
    layout.joined_genes_given = !options.joined_genes.empty();
    layout.name_column = options.name_column.empty() ? find_name_column(header, form)
                                                     : named_column(header, options.name_column, input);
    std::vector<bool> is_annotation(header.size());
    for (std::size_t column = 0; column < header.size(); ++column) {
        const std::string& key = header.keys[column];
        is_annotation[column] =
            is_among(key, form.annotation_columns) || heads_annotation(key) || key == "id";
    }
    for (const std::string& name : options.annotations)
        is_annotation[named_column(header, name, input)] = true;
    for (const std::string& name : options.count_columns)
        is_annotation[named_column(header, name, input)] = false;
    for (std::size_t column = 0; column < header.size(); ++column) {
        const bool unused = is_summary(header.keys[column], form) ||
                            (column < layout.name_column.value_or(1) && numbers_rows(header, column));
        if (column == layout.name_column || (unused && !is_annotation[column])) continue;
        (is_annotation[column] ? layout.annotation_columns : layout.count_columns).push_back(column);
    }
    choose_cell_kind(header, options, layout);
    return layout;
}

}  // namespace genetide
