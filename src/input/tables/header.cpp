#include "input/tables/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/text.hpp"
#include "input/limits.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

/// A line that could be the header.
struct HeaderLine {
    std::size_t line = 0;
    bool commented = false;
    std::vector<std::string> cells{};
    std::size_t filled = 0;
    std::size_t numbers = 0;

    /// A heading such as "family" makes the best header, even behind a #, and a row of numbers the worst.
    [[nodiscard]] int rank() const {
        if (heads_names(key_of(cells[0])) || (numbers == 0 && heads_names(key_of(cells[1]))))
            return commented ? 3 : 4;
        if (commented) return 1;
        return numbers == 0 || cells[0].empty() ? 2 : 0;
    }
};

HeaderLine read_candidate(TextInput& input, std::size_t line, char separator) {
    std::string_view text = input.preview()[line - 1];
    HeaderLine candidate{line, is_comment(text)};
    if (text.starts_with('#')) text.remove_prefix(1);
    Row row;
    row.split(text, separator);
    for (const std::string_view cell : row.cells()) {
        // Between blanks, "Family ID" is still one heading.
        if (separator == run_of_blanks && key_of(cell) == "id" && !candidate.cells.empty() &&
            heads_names(key_of(candidate.cells.back()))) {
            candidate.cells.back().append(" ").append(cell);
            continue;
        }
        candidate.cells.push_back(unguarded(cell));
        const int count = read_count(cell);
        if (count == empty_cell) continue;
        ++candidate.filled;
        candidate.numbers += count != other_text || is_failed_count(cell) ? 1 : 0;
    }
    return candidate;
}

/// Goes down the lines that fill most columns for as long as they get better. Above counts, a line of text
/// also replaces its equal, which was a title or the names of groups.
HeaderLine guess_header(TextInput& input, char separator) {
    const std::vector<Row> rows = sample_rows(input, separator);
    const std::size_t width = usual_width(rows);
    std::size_t most_filled = 0;
    bool holds_counts = false;
    for (const Row& row : rows) {
        if (row.size() != width) continue;
        most_filled = std::max(most_filled, row.filled());
        holds_counts = std::ranges::any_of(row.cells(), [](auto cell) { return read_count(cell) >= 0; });
    }
    const bool blanks = separator == run_of_blanks;
    HeaderLine best;
    for (std::size_t line = 1; line <= input.preview().size(); ++line) {
        HeaderLine next = read_candidate(input, line, separator);
        const std::size_t cells = next.cells.size();
        const bool fills = cells > 1 && 2 * next.filled > most_filled;
        // The words of a title or a comment make cells too, so there the width must be right.
        const bool as_wide = cells == width || (fills && cells + 1 == width && next.rank() > 1);
        if (!fills || (!as_wide && (blanks || next.commented))) continue;
        // A family may be called "gene" or "mag", and a table turned round has descriptions below its header.
        const bool is_text = !next.commented && next.numbers == 0 &&
                             !heads_annotation(key_of(next.cells[0])) &&
                             std::set(next.cells.begin(), next.cells.end()).size() >= next.filled;
        if (best.line == 0) {
            best = std::move(next);
            continue;
        }
        const bool is_better = best.commented ? next.rank() > best.rank()
                                              : next.rank() > std::max(best.rank(), 2) &&
                                                    (next.numbers == 0 || next.filled > best.filled + 1);
        if (is_better || (holds_counts && is_text && (blanks || next.rank() >= best.rank()))) {
            best = std::move(next);
        } else if (!next.commented) {
            break;
        }
    }
    if (best.line != 0) return best;
    throw input.error(0,
                      "is not a table: no line has the names of two or more columns; if one has, give "
                      "--separator and --header-line");
}

/// Under an unknown heading, numbers pass for the names of genomes only if all are large, as taxon IDs are.
bool is_first_row(const HeaderLine& found, const Header& header) {
    if (is_database_family(found.cells[0]) && is_database_family(header.first(0))) return true;
    const auto is_small = [](const std::string& cell) {
        return read_count(cell) >= 0 && read_count(cell) < 100;
    };
    return found.rank() == 0 && found.numbers + 1 >= found.filled &&
           std::ranges::any_of(found.cells, is_small);
}

/// For rows that have one cell more than the header. R's write.table puts no heading above the rows' names or
/// numbers. But if counts would then stand under a heading such as "family", a genome's name is lost instead.
void add_lost_heading(Header& header) {
    std::vector<std::string>& names = header.names;
    const std::string key = key_of(names[0]);
    // CAFE's "Desc Family ID", typed with a blank for the tab.
    for (std::size_t cut = 1; cut < std::min<std::size_t>(key.size(), 20); ++cut) {
        if (!heads_annotation(key.substr(0, cut)) || !heads_names(key.substr(cut))) continue;
        names[0] = "Family ID";
        names.insert(names.begin(), "Desc");
        return;
    }
    const std::size_t column = names.size() > 1 && heads_annotation(key) ? 1 : 0;
    const auto repeats = [&](std::size_t i) {
        return std::any_of(header.sample.begin() + 1, header.sample.end(),
                           [&](const Row& row) { return row[i] == header.first(i); });
    };
    const auto has_blank = [](const std::string& name) { return name.find(' ') != std::string::npos; };
    const bool numbered = is_digits(header.first(0)) && !repeats(0) && !repeats(column + 1) &&
                          (column == 1 || header.first(0) == "1") &&
                          std::none_of(names.begin() + 1 + column, names.end(), has_blank);
    if (!heads_names(key_of(names[column])) || read_count(header.first(column + 1)) == other_text || numbered)
        names.insert(names.begin(), "");
}

}  // namespace

bool Header::has(std::string_view words) const {
    Row list;
    list.split(words, run_of_blanks);
    return std::ranges::all_of(list.cells(),
                               [&](auto key) { return key.empty() || std::ranges::count(keys, key) > 0; });
}

std::size_t Header::column(std::string_view words) const {
    Row list;
    list.split(words, run_of_blanks);
    for (const std::string_view word : list.cells()) {
        const auto found = std::ranges::find_if(keys, [&](auto& key) { return names_one_of(key, word); });
        if (found != keys.end() && !word.empty()) return found - keys.begin();
    }
    return size();
}

std::size_t Header::column(std::string_view words, const std::string& given, const TextInput& input) const {
    if (given.empty()) return column(words);
    if (const auto found = std::ranges::find(names, given); found != names.end())
        return found - names.begin();
    const std::int64_t number = parse_integer(given).value_or(0);
    if (number >= 1 && number <= size()) return number - 1;
    throw input.error(line, "there is no column " + in_quotes(given) + did_you_mean(given, names));
}

Header find_header(TextInput& input, const TableOptions& options) {
    const auto& lines = input.preview();
    if (std::ranges::all_of(lines, [](const std::string& line) { return trim(line).empty(); }))
        throw input.error(0, "the file is empty");
    if (options.header_line > std::ssize(lines))
        throw input.error(0, "--header-line is beyond the start of the table");
    Header header;
    header.separator = choose_separator(input, options.separator);
    HeaderLine found = options.header_line > 0 ? read_candidate(input, options.header_line, header.separator)
                                               : guess_header(input, header.separator);
    header.line = found.line;
    header.sample = sample_rows(input, header.separator, found.line);
    if (options.header_line <= 0 && is_first_row(found, header)) {
        throw input.error(found.line,
                          fmt::format("the table starts with the row {}, not with a header that has a name "
                                      "for each column; if this is the header, give --header-line {}",
                                      in_quotes(found.cells[0]), found.line));
    }
    header.names = std::move(found.cells);
    for (std::size_t line = 1; line < header.line; ++line) {
        const HeaderLine above = read_candidate(input, line, header.separator);
        if (above.commented) header.comments += lines[line - 1];
        if (!above.commented && above.filled > 0) ++header.title_lines;
    }
    const auto is_longer = [&](const Row& row) { return !row[header.size()].empty(); };
    if (usual_width(header.sample) == header.size() + 1 && std::ranges::any_of(header.sample, is_longer))
        add_lost_heading(header);
    for (const std::string& name : header.names) header.keys.push_back(key_of(name));
    return header;
}

bool Body::read_row() {
    constexpr int most_lines_in_row = 50;
    do {
        if (!input_.next(text_)) return false;
    } while ((line_ = input_.line_number()) <= header_.line);
    for (std::string more; !row_.split(text_, header_.separator) && !is_comment(text_);) {
        if (input_.line_number() > line_ + most_lines_in_row || text_.size() >= limits::line_bytes ||
            !input_.next(more))
            throw error("a quote is not closed");
        text_.append("\n").append(more);
    }
    return true;
}

bool Body::next() {
    while (read_row()) {
        if (is_comment(text_) || is_comment(row_[0])) {
            if (row_.size() != header_.size() || row_.filled() < 2) continue;
            // A name may start with # in quotes, and in the clean form.
            const bool clean = header_.names[0] == "family" && read_count(row_.cells().back()) != other_text;
            if (clean || !is_comment(text_)) return true;
            ++commented_rows_;
        } else if (std::ranges::equal(header_.names, row_.cells())) {
            ++repeated_headers_;
        } else if (std::ranges::any_of(row_.cells(),
                                       [](auto cell) { return read_count(cell) != empty_cell; })) {
            return true;
        }
    }
    if (header_.title_lines > 0)
        notes_.push_back("skipped " + counted(header_.title_lines, "line") +
                         " above the header (--header-line)");
    if (commented_rows_ > 0) notes_.push_back("skipped " + counted(commented_rows_, "row") + " behind a #");
    if (repeated_headers_ > 0)
        notes_.push_back("skipped " + counted(repeated_headers_, "repeat") + " of the header");
    return false;
}

void Body::require_cells(std::size_t least, std::string_view name) const {
    std::size_t cells = row_.size();
    while (cells > header_.size() && row_[cells - 1].empty()) --cells;
    if (cells >= least && cells <= header_.size()) return;
    std::string cause = cells < least ? "it ends before the column " + in_quotes(header_.names[cells])
                                      : "no column is left for " + in_quotes(row_[header_.size()]);
    std::vector<std::string> joined;
    for (const std::string& heading : header_.names) {
        if (cells >= least && heading.find(' ') < heading.size() && !heads_names(key_of(heading)))
            joined.push_back(heading);
    }
    if (!joined.empty())
        cause += "; a heading is lost, or a blank stands for a tab in the heading " + list_some(joined, 20);
    throw error(fmt::format("the row {} has {}, but the header on line {} has {}: {}", in_quotes(name),
                            counted(cells, "cell"), header_.line, header_.size(), cause));
}

}  // namespace genetide
