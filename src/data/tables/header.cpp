#include "data/tables/header.hpp"

#include <algorithm>
#include <set>

#include "core/text.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/separator.hpp"
#include "data/tables/words.hpp"

namespace genetide {
namespace {

/// A line that could be the header.
struct Candidate {
    std::size_t line = 0;
    bool commented = false;
    std::vector<std::string> cells;
    std::size_t filled = 0;
    std::size_t counts = 0;

    [[nodiscard]] bool names_rows() const { return heads_names(key_of(cells[0])); }
};

Candidate read_candidate(TextInput& input, std::size_t line, char separator) {
    std::string_view text = input.preview()[line - 1];
    Candidate candidate{line, is_comment(text), {}};
    if (text.starts_with('#')) text.remove_prefix(1);
    Row row;
    row.split(text, separator);
    for (const std::string_view cell : row.cells()) {
        if (separator == run_of_blanks && key_of(cell) == "id" && !candidate.cells.empty() &&
            heads_names(key_of(candidate.cells.back()))) {
            candidate.cells.back().append(" ").append(cell);
            continue;
        }
        candidate.cells.push_back(unguarded(cell));
        const int count = read_count(cell);
        candidate.filled += count == empty_cell ? 0 : 1;
        candidate.counts += count >= missing_count || (count == other_text && is_failed_count(cell)) ? 1 : 0;
    }
    return candidate;
}

/// What the first rows tell of the table.
struct Body {
    char separator = '\t';
    std::size_t width = 0;
    std::size_t most_filled = 0;
    bool holds_counts = false;

    Body(TextInput& input, char chosen) : separator(chosen) {
        const std::vector<Row> rows = sample_rows(input, separator);
        width = usual_width(rows);
        for (const Row& row : rows) {
            if (row.size() != width) continue;
            most_filled = std::max(most_filled, row.filled());
            holds_counts = std::any_of(row.cells().begin(), row.cells().end(),
                                       [](std::string_view cell) { return read_count(cell) >= 0; });
        }
    }

    /// Words of a title or a comment make cells too, so there the width must be right.
    [[nodiscard]] bool fits(const Candidate& line) const {
        const std::size_t cells = line.cells.size();
        if (cells < 2 || 2 * line.filled <= most_filled) return false;
        if (line.commented)
            return cells == width || (cells + 1 == width && separator != run_of_blanks && line.names_rows());
        return separator != run_of_blanks || cells == width || cells + 1 == width;
    }
};

/// Whether `below` is the header and `above`, though it fits, a title or a row of group names.
bool supersedes(const Candidate& below, const Candidate& above, const Body& body) {
    if (below.commented) return above.commented && !above.names_rows();
    if (above.commented && !above.names_rows()) return below.names_rows() || below.counts == 0;
    if (below.counts > 0) return below.names_rows() && below.filled > above.filled + 1;
    if (below.names_rows()) return body.holds_counts || above.commented || !above.names_rows();
    if (!body.holds_counts || (above.names_rows() && body.separator != run_of_blanks)) return false;
    // A table turned round has its descriptions below the header, and a header may lack its corner.
    if (heads_annotation(key_of(below.cells[0]))) return below.filled > above.filled + 1;
    return below.filled + (body.separator == run_of_blanks ? 1 : 0) >= above.filled;
}

Candidate guess_header(TextInput& input, char separator) {
    const Body body(input, separator);
    Candidate best;
    Candidate misfit;  // Looks like a header, but has too few or too many names.
    const std::size_t lines = input.preview().size();
    for (std::size_t line = 1; line <= lines; ++line) {
        Candidate next = read_candidate(input, line, separator);
        if (!body.fits(next)) {
            if (best.line != 0 && !best.commented && !next.commented && next.filled > 0) break;
            if (!next.commented && next.filled > 1 && next.names_rows()) misfit = std::move(next);
        } else if (best.line == 0 || supersedes(next, best, body)) {
            best = std::move(next);
        } else if (!next.commented) {
            break;
        }
    }
    const bool sure = best.line != 0 && (best.counts == 0 || best.names_rows() || best.cells[0].empty());
    if (!sure && misfit.line != 0) return misfit;
    if (best.line != 0) return best;
    throw input.error(0,
                      "is not a table: no line has the names of two or more columns; if one has, give "
                      "--separator and --header-line");
}

/// Genomes may be named by numbers, but by distinct and large ones such as taxon IDs, or by 1, 2, 3.
bool is_row_of_counts(const Candidate& header, const std::vector<Row>& below) {
    const auto is_family = [](std::string_view name) {
        return is_database_family(name) || is_numbered_family(name);
    };
    if (!below.empty() && is_family(header.cells[0]) && is_family(below[0][0])) return true;
    if (header.names_rows() || header.cells[0].empty() || header.counts + 1 < header.filled ||
        header.counts == 0)
        return false;
    bool serial = header.counts > 2;
    bool small = false;
    for (std::size_t i = 1; i <= header.counts && i < header.cells.size(); ++i) {
        const int count = read_count(header.cells[i]);
        serial = serial && (i == 1 || count == read_count(header.cells[i - 1]) + 1);
        small = small || (count >= 0 && count < 100);
    }
    return small && !serial;
}

void require_names(const Candidate& header, const std::vector<Row>& below, const TextInput& input) {
    if (!is_row_of_counts(header, below)) return;
    throw input.error(header.line, "the table starts with the row " + in_quotes(header.cells[0]) +
                                       ", not with a header that has a name for each column; if this is the "
                                       "header, give --header-line " +
                                       std::to_string(header.line));
}

bool is_distinct(const std::vector<Row>& rows, std::size_t column) {
    std::set<std::string_view> seen;
    return std::all_of(rows.begin(), rows.end(),
                       [&](const Row& row) { return seen.insert(row[column]).second; });
}

/// Whether the rows start with their names or numbers, above which R's write.table puts no heading.
bool lacks_corner(const Header& header) {
    const bool described = header.size() > 1 && heads_annotation(key_of(header.names[0]));
    const std::size_t names = described ? 1 : 0;
    if (!heads_names(key_of(header.names[names]))) return true;
    // Under a heading such as "family" stand names. If counts would, a genome's name is lost instead.
    const std::vector<Row>& rows = header.sample;
    if (read_count(rows[0][names + 1]) == other_text) return true;
    const auto has_blank = [](const std::string& name) { return name.find(' ') != std::string::npos; };
    return (described || rows[0][0] == "1") && is_distinct(rows, 0) && is_distinct(rows, names + 1) &&
           (rows.size() > 20 ||
            std::none_of(header.names.begin() + 1 + names, header.names.end(), has_blank));
}

/// For rows that have one cell more than the header.
void add_lost_heading(Header& header) {
    const std::string first = with_plain_blanks(header.names[0]);
    // CAFE's "Desc Family ID", typed with a blank for the tab.
    for (std::size_t blank = first.find(' '); blank < 40; blank = first.find(' ', blank + 1)) {
        if (!heads_annotation(key_of(first.substr(0, blank))) || !heads_names(key_of(first.substr(blank))))
            continue;
        header.names[0] = trim(first.substr(blank));
        header.names.insert(header.names.begin(), first.substr(0, blank));
        return;
    }
    if (lacks_corner(header)) header.names.insert(header.names.begin(), "");
}

}  // namespace

bool Header::has(std::string_view key) const { return column(key) < size(); }

std::size_t Header::column(std::string_view key) const {
    return std::find(keys.begin(), keys.end(), key) - keys.begin();
}

std::string unguarded(std::string_view cell) {
    const std::size_t first = cell.find_first_not_of(" \t\n'");
    const bool guarded =
        cell.starts_with('\'') && first != std::string_view::npos && first == cell.find_first_of("=+-@");
    return std::string(cell.substr(guarded ? 1 : 0));
}

Header find_header(TextInput& input, const TableOptions& options) {
    const auto& lines = input.preview();
    if (std::all_of(lines.begin(), lines.end(), [](const std::string& line) { return trim(line).empty(); })) {
        throw input.error(0, "the file is empty");
    }
    if (options.header_line > static_cast<int>(lines.size()))
        throw input.error(0, "--header-line is beyond the start of the table");
    Header header;
    header.separator = choose_separator(input, options.separator);
    Candidate found = options.header_line > 0 ? read_candidate(input, options.header_line, header.separator)
                                              : guess_header(input, header.separator);
    header.sample = sample_rows(input, header.separator, found.line);
    if (options.header_line <= 0) require_names(found, header.sample, input);
    header.line = found.line;
    header.names = std::move(found.cells);
    for (std::size_t line = 1; line < header.line; ++line) {
        const Candidate above = read_candidate(input, line, header.separator);
        if (!above.commented && above.filled > 0) ++header.title_lines;
    }

    const auto is_longer = [&](const Row& row) { return !row[header.size()].empty(); };
    if (usual_width(header.sample) == header.size() + 1 &&
        std::any_of(header.sample.begin(), header.sample.end(), is_longer))
        add_lost_heading(header);
    for (const std::string& name : header.names) header.keys.push_back(key_of(name));
    return header;
}

}  // namespace genetide
