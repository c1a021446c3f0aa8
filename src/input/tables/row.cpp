#include "input/tables/row.hpp"

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "input/limits.hpp"
#include "input/tables/cell.hpp"

namespace genetide {
namespace {

bool separates(char c, char separator) { return c == separator || (separator == run_of_blanks && c == '\t'); }

std::size_t after_spaces(std::string_view text, std::size_t at) {
    while (at < text.size() && text[at] == ' ') ++at;
    return at;
}

struct SeparatorFit {
    char separator = run_of_blanks;
    double even_rows = 0;     ///< The share of rows with the usual width.
    std::size_t numbers = 0;  ///< Cells of those rows.
};

bool holds_several_counts(std::string_view cell) {
    return cell.find(' ') != std::string_view::npos &&
           cell.find_first_not_of("0123456789 ") == std::string_view::npos;
}

SeparatorFit try_separator(TextInput& input, char separator) {
    const std::vector<Row> rows = sample_rows(input, separator);
    const std::size_t width = usual_width(rows);
    SeparatorFit fit{separator};
    for (const Row& row : rows) {
        // R leaves out the heading of the row names.
        const bool even =
            row.size() == width || (&row == rows.data() && row.size() > 1 && row.size() + 1 == width);
        if (!even || holds_several_counts(row.cells().back())) continue;
        fit.even_rows += 1.0 / static_cast<double>(rows.size());
        for (const std::string_view cell : row.cells()) fit.numbers += read_count(cell) >= 0 ? 1 : 0;
    }
    return fit;
}

char guess_separator(TextInput& input) {
    SeparatorFit best;
    for (const char separator : {'\t', ';', ',', '|'}) {
        const SeparatorFit fit = try_separator(input, separator);
        if (separator == '\t' && fit.even_rows > 0.9) return separator;
        if (fit.even_rows < 0.3) continue;
        const bool much_evener = fit.even_rows > best.even_rows + 0.25;
        const bool as_even = fit.even_rows > best.even_rows - 0.25;
        const bool better =
            fit.numbers != best.numbers ? fit.numbers > best.numbers : fit.even_rows > best.even_rows + 1e-9;
        if (much_evener || (as_even && better)) best = fit;
    }
    const SeparatorFit blanks = try_separator(input, run_of_blanks);
    const bool evener = blanks.even_rows > best.even_rows + (blanks.even_rows > 0.8 ? 0.1 : 0.3);
    return evener && blanks.numbers >= best.numbers ? run_of_blanks : best.separator;
}

}  // namespace

Row::Quotes Row::read_quoted(std::string_view text, char separator, std::size_t& at) {
    // The unquoted cell overwrites its own place in the copy of the line.
    char* const start = text_.data() + at;
    char* end = start;
    const auto keep = [&](std::size_t next, Quotes quotes) {
        cells_.push_back(trim({start, static_cast<std::size_t>(end - start)}));
        at = next;
        return quotes;
    };
    // Tab-separated files are seldom quoted, so there a cell may just start with a quote: "Zinc" finger.
    const bool seldom_quoted = separator == '\t';
    bool crossed_separator = false;
    for (std::size_t i = at + 1; i < text.size(); ++i) {
        crossed_separator = crossed_separator || text[i] == separator;
        if (text[i] == '"' && i + 1 < text.size() && text[i + 1] == '"') {
            ++i;
        } else if (text[i] == '"') {
            const std::size_t next = separator == run_of_blanks ? i + 1 : after_spaces(text, i + 1);
            if (next == text.size() || separates(text[next], separator)) return keep(next, Quotes::closed);
            const bool between_names = text[next] == '"' || text.substr(at, i + 1 - at).ends_with("\" \"");
            if (seldom_quoted && !between_names && text[i - 1] != '\\') return Quotes::only_text;
        }
        *end++ = text[i];
    }
    return seldom_quoted && crossed_separator ? Quotes::only_text : keep(text.size(), Quotes::open);
}

bool Row::split(std::string_view text, char separator) {
    // More cells than any table may have columns; the rest of the line is not looked at.
    constexpr std::size_t most_cells = limits::families + 1000;
    if (separator == run_of_blanks) text = trim(text);
    text_.assign(text.begin(), text.end());
    cells_.clear();
    bool quotes_count = true;
    for (std::size_t at = 0; at <= text.size() && cells_.size() < most_cells; ++at) {
        while (at < text.size() && (text[at] == ' ' || (separator == run_of_blanks && text[at] == '\t')))
            ++at;
        const std::size_t start = at;
        const bool quoted = quotes_count && at < text.size() && text[at] == '"';
        if (quoted) {
            const Quotes quotes = read_quoted(text, separator, at);
            if (quotes == Quotes::open) return false;
            if (quotes == Quotes::closed) continue;
            quotes_count = false;
            std::copy(text.begin() + start, text.end(), text_.data() + start);
        }
        while (at < text.size() && !separates(text[at], separator)) ++at;
        cells_.push_back(at == start ? std::string_view() : trim({text_.data() + start, at - start}));
    }
    return true;
}

std::size_t Row::filled() const {
    return std::ranges::count_if(cells_, [](std::string_view cell) { return !cell.empty(); });
}

bool is_comment(std::string_view line) {
    line = trim(line);
    for (const std::string_view error : {"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!"}) {
        if (line.starts_with(error)) return false;
    }
    return line.starts_with('#') || line.starts_with("```");
}

std::vector<Row> sample_rows(TextInput& input, char separator, std::size_t first) {
    const auto& lines = input.preview();
    std::vector<Row> rows;
    std::size_t cells = 0;
    const auto enough = [&] {
        return rows.size() >= 500 || cells > (rows.size() < 10 ? 10'000'000 : 200'000);
    };
    for (std::size_t i = first; i < lines.size() && !enough(); ++i) {
        if (is_comment(lines[i])) continue;
        Row row;
        const bool whole = row.split(lines[i], separator);
        if (!whole && i + 1 < lines.size() && row.split(lines[i] + '\n' + lines[i + 1], separator)) {
            ++i;
        } else if (!whole) {
            continue;
        }
        if (row.filled() == 0 || is_comment(row[0])) continue;
        cells += row.size();
        rows.push_back(std::move(row));
    }
    return rows;
}

std::size_t usual_width(const std::vector<Row>& rows) {
    std::map<std::size_t, int> rows_of_width{{0, 0}};
    for (const Row& row : rows) {
        if (row.size() > 1) ++rows_of_width[row.size()];
    }
    const auto fewer = [](const auto& a, const auto& b) { return a.second < b.second; };
    return std::max_element(rows_of_width.rbegin(), rows_of_width.rend(), fewer)->first;
}

char choose_separator(TextInput& input, const std::string& choice) {
    const std::map<std::string, char> named{
        {"tab", '\t'}, {"comma", ','}, {"semicolon", ';'}, {"bar", '|'}, {"blanks", run_of_blanks}};
    if (choice.empty()) return guess_separator(input);
    if (!named.contains(choice)) throw InputError("there is no separator " + in_quotes(choice));
    return named.at(choice);
}

}  // namespace genetide
