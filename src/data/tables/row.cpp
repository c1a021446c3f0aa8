#include "data/tables/row.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "data/limits.hpp"

namespace genetide {
namespace {

bool separates(char c, char separator) { return c == separator || (separator == run_of_blanks && c == '\t'); }

std::size_t after_spaces(std::string_view text, std::size_t at) {
    while (at < text.size() && text[at] == ' ') ++at;
    return at;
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

}  // namespace genetide
