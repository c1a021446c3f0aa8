#include "input/names.hpp"
#include "input/tables/readers.hpp"

#include <algorithm>
#include <map>
#include <unordered_set>

#include "core/text.hpp"
#include "input/limits.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

/// The sample's cells in one column.
struct Profile {
    std::size_t column;
    std::size_t filled = 0;
    std::size_t distinct = 0;
    std::size_t numbers = 0;  ///< Counts, and what was meant as one. A large whole number may name a gene.
    std::size_t with_digit = 0;
    bool has_zero = false;
    bool has_comma = false;
    bool has_list = false;   ///< As in "17, 23".
    bool has_words = false;  ///< With a blank, but no digit or comma.

    Profile(const Header& header, std::size_t number) : column(number) {
        std::unordered_set<std::string_view> seen;
        for (const Row& row : header.sample) {
            const std::string_view cell = row[column];
            const int count = read_count(cell);
            if (is_blank(cell)) continue;
            ++filled;
            distinct += seen.insert(cell).second ? 1 : 0;
            const bool large = parse_integer(cell).value_or(0) > limits::genes_in_cell;
            numbers += count != other_text || (is_failed_count(cell) && !large) ? 1 : 0;
            with_digit += std::ranges::any_of(cell, is_digit) ? 1 : 0;
            has_zero |= count == 0;
            has_comma |= cell.find(',') != std::string_view::npos;
            has_list |= cell.find(", ") < cell.size() && cell.find_first_not_of("0123456789, ") > cell.size();
            has_words |= cell.find(' ') < cell.size() && cell.find_first_of(",0123456789") > cell.size();
        }
    }

    [[nodiscard]] bool is_text() const { return 2 * numbers < filled || has_list; }
    [[nodiscard]] bool has_written_zeros() const { return has_zero && !is_text(); }
    [[nodiscard]] bool is_distinct() const { return filled > 0 && 5 * distinct > 4 * filled; }
    /// The names of genes have digits, and do not repeat.
    [[nodiscard]] bool is_like_genes() const { return is_text() && is_distinct() && with_digit == filled; }
    /// Beside lists of genes: totals, scores, classes and remarks.
    [[nodiscard]] bool is_unlike_genes() const {
        return filled > 0 && (numbers == filled || 2 * distinct <= filled ||
                              ((has_words || !is_distinct()) && 2 * with_digit < filled));
    }
};

/// The first column whose cells differ, and that is text or has a heading such as "family". Failing that, the
/// first that is no annotation, unless it holds counts.
std::optional<std::size_t> guess_name_column(const Header& header) {
    std::optional<std::size_t> fallback;
    for (std::size_t column = 0; column < header.size(); ++column) {
        const Profile profile(header, column);
        if (heads_annotation(header.keys[column]) || profile.filled == 0) continue;
        const bool headed = heads_names(header.keys[column]);
        if (profile.is_distinct() && (headed || profile.is_text())) return column;
        const bool counts = !profile.is_text() && !header.names[column].empty();
        if (!fallback && (headed || !counts || profile.distinct == profile.filled)) fallback = column;
        if (headed || (counts && !is_placeholder(header.names[column]))) break;
    }
    return fallback;
}

/// A program's own table has lists if it has text. In any other, text may be annotations, so it must look
/// like genes. Only counts have zeros.
bool holds_gene_lists(const std::vector<Profile>& columns, const TableForm& form) {
    if (std::ranges::any_of(columns, &Profile::has_written_zeros)) return false;
    const bool known = !form.gene_separators.empty();
    const auto lists = std::ranges::count_if(columns, known ? &Profile::is_text : &Profile::is_like_genes);
    return lists >= (known ? 1 : 2) && lists >= std::ranges::count_if(columns, [](auto& column) {
                                           return column.filled > 0 && !column.is_text();
                                       });
}

/// What stands between the genes of a cell, or nothing if the cells hold counts.
std::string gene_separators(const std::vector<Profile>& columns, const TableForm& form,
                            const TableOptions& options) {
    const std::string_view given = options.cells.empty() ? form.cells : options.cells;
    if (given.empty() ? !holds_gene_lists(columns, form) : given == "counts") return "";
    std::string separators(form.gene_separators);
    if (separators.empty()) separators = std::ranges::any_of(columns, &Profile::has_comma) ? "," : ",; \t";
    if (options.joined_genes == "copies") separators += ';';
    if (options.joined_genes == "fragments") std::ranges::replace(separators, ';', '\t');
    return separators;
}

bool is_headed_annotation(const Header& header, std::size_t column, const TableForm& form) {
    const std::string& key = header.keys[column];
    const auto is_label = [&](const Row& row) { return form.is_label(row[column]); };
    return is_among(key, form.annotation_columns) || heads_annotation(key) || key == "id" ||
           (form.is_label != nullptr && std::ranges::all_of(header.sample, is_label));
}

}  // namespace

Layout lay_out(const Header& header, const TableForm& form, const TableOptions& options,
               const TextInput& input, std::vector<std::string>& notes) {
    Layout layout;
    if (const std::size_t named = header.column(form.name_columns, options.name_column, input);
        named < header.size()) {
        layout.name_column = named;
    } else if (form.has_family_names && (layout.name_column = guess_name_column(header)) > 0) {
        notes.push_back("the names are in the column " + in_quotes(header.names[*layout.name_column]) +
                        " (--name-column)");
    }
    if (!layout.name_column) notes.emplace_back("the rows have no names and are numbered (--name-column)");
    std::map<std::size_t, bool> given;  // Whether the user calls the column an annotation.
    for (const std::string& name : options.annotations) given[header.column("", name, input)] = true;
    for (const std::string& name : options.count_columns) given[header.column("", name, input)] = false;

    std::vector<Profile> columns;
    for (std::size_t column = 0; column < header.size(); ++column) {
        const Profile profile(header, column);
        const std::string& key = header.keys[column];
        const bool summary =
            is_among(key, form.summary_columns) || is_among(prefix_of(key) + '#', form.summary_columns);
        // R and pandas number the rows before the names.
        const bool index = column < layout.name_column.value_or(0) && is_placeholder(header.names[column]) &&
                           !profile.is_text();
        if (column == layout.name_column || (!given.contains(column) && (summary || index))) continue;
        if (given.contains(column) ? given[column] : is_headed_annotation(header, column, form)) {
            layout.annotation_columns.push_back(column);
        } else {
            columns.push_back(profile);
        }
    }

    layout.gene_separators = gene_separators(columns, form, options);
    const bool has_zeros =
        std::ranges::any_of(columns, &Profile::has_written_zeros) && options.empty_cells.empty();
    const bool mostly_genes = options.cells.empty() && form.cells.empty() &&
                              std::ranges::count_if(columns, &Profile::is_unlike_genes) <=
                                  std::ranges::count_if(columns, &Profile::is_like_genes);
    std::vector<std::string> ancestors;
    for (const Profile& profile : columns) {
        const std::string& heading = header.names[profile.column];
        const std::string_view name = form.genome_in == nullptr ? heading : form.genome_in(heading);
        const bool lists = !layout.gene_separators.empty();
        const bool unused = profile.filled == 0 &&
                            (is_placeholder(heading) || (!lists && has_zeros && header.sample.size() > 2));
        if (!given.contains(profile.column) &&
            (unused || (lists ? mostly_genes && profile.is_unlike_genes() : profile.is_text()))) {
            layout.annotation_columns.push_back(profile.column);
        } else if (name.empty() && !heading.empty()) {
            ancestors.push_back(heading);
        } else {
            layout.count_columns.push_back(profile.column);
            layout.count_names.emplace_back(name);
        }
    }
    if (!ancestors.empty())
        notes.push_back("left out " + counted(ancestors.size(), "ancestor") + ": " + list_some(ancestors));
    return layout;
}

bool rows_are_genomes(const Table& written, const std::string& corner, const TableOptions& options,
                      const TextInput& input) {
    // Numbered families can match a few numbered genomes by chance, so columns that match win.
    for (const auto* names : {&written.genomes, &written.families}) {
        const std::vector<int> matches = match_names(options.known_genomes, *names);
        const std::size_t known = matches.size() - std::ranges::count(matches, no_genome);
        if (2 * known > std::max(matches.size(), names->size())) return names == &written.families;
    }
    const auto sign = [](bool of_rows, bool of_columns) { return (of_rows ? 1 : 0) - (of_columns ? 1 : 0); };
    const auto side_of = [&](const auto& is_such) {
        const auto mostly = [&](std::span<const std::string> names) {
            names = names.first(std::min<std::size_t>(names.size(), 1000));
            return 3 * std::ranges::count_if(names, is_such) > 2 * names.size();
        };
        return sign(mostly(written.families), mostly(written.genomes));
    };
    const auto is_numbered_family = [](std::string_view name) { return heads_families(prefix_of(name)); };
    // Such as strain12, GCF_000005845 or Homo_sapiens.
    const auto is_like_genome = [](std::string_view name) {
        constexpr std::string_view small = "abcdefghijklmnopqrstuvwxyz";
        const std::size_t gap = name.find_first_not_of(small, 1);
        return heads_genomes(prefix_of(name)) || is_among(prefix_of(name), "gca gcf rsgcf gbgca sp") ||
               (gap > 2 && gap < name.size() && name[0] <= 'Z' && name[gap] == '_' &&
                std::min(name.find_first_not_of(small, gap + 1), name.size()) > gap + 3);
    };
    const int rows = written.family_count();
    const int columns = written.genome_count();
    // The first sign that is not 0 decides, and 1 is for families in the rows. A table turned round often
    // keeps its corner, which therefore says nothing against thousands of names on one side.
    for (const int side :
         {side_of(is_database_family),
          sign(heads_families(key_of(corner)), heads_genomes(key_of(corner))) +
              sign(rows > 2000 && rows > 10 * columns, columns > 2000 && columns > 10 * rows),
          side_of(is_numbered_family) - side_of(is_like_genome),
          sign(rows >= columns, columns >= 30 && columns >= 3 * rows)}) {
        if (side != 0) return side < 0;
    }
    throw input.error(0, "cannot tell whether the rows (" + list_some(written.families) +
                             ") are families or genomes; give --rows families or --rows genomes");
}

}  // namespace genetide
