#include "core/text.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <istream>
#include <numeric>
#include <utility>

namespace genetide {
namespace {

/// A plus sign may stand before a number that is a whole text.
template <class Number>
std::optional<Number> whole_text(std::string_view text, std::optional<Number> (*take)(std::string_view&)) {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    const auto value = take(text);
    return text.empty() ? value : std::nullopt;
}

/// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> above = row;
    std::vector<std::size_t> two_above = row;
    for (std::size_t i = 1; i <= a.size(); ++i) {
        two_above.swap(above);
        above.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = std::min(row[j], two_above[j - 2] + 1);
            }
        }
    }
    return row.back();
}

/// Spreadsheets skip leading blanks. Apostrophes are skipped too, so that the guard can be undone.
bool starts_formula(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t\r\n'");
    return first != std::string_view::npos &&
           std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

/// Import dialogs often split at commas and semicolons as well as tabs, but not within quotes.
bool holds_formula(std::string_view text) {
    for (std::size_t i = 0; i < text.size(); ++i) {
        if ((text[i] == ',' || text[i] == ';') && starts_formula(text.substr(i + 1))) return true;
    }
    return false;
}

}  // namespace

std::string_view trim(std::string_view text) {
    constexpr std::string_view no_break_space = "\xC2\xA0";
    const auto blank = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
    while (!text.empty() && (blank(text.front()) || text.starts_with(no_break_space))) {
        text.remove_prefix(blank(text.front()) ? 1 : 2);
    }
    while (!text.empty() && (blank(text.back()) || text.ends_with(no_break_space))) {
        text.remove_suffix(blank(text.back()) ? 1 : 2);
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lower;
}

std::optional<std::int64_t> take_integer(std::string_view& text) {
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc()) return std::nullopt;
    text.remove_prefix(end - text.data());
    return value;
}

// libc++ has no from_chars for doubles, and strtod takes its decimal point from the locale. So the number is
// turned into digits and a power of ten. Where a double holds both exactly, one operation rounds it correctly
// (Clinger 1990). Otherwise strtod reads them, without a point.
std::optional<double> take_number(std::string_view& text) {
    static constexpr std::array powers{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                       1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    std::string_view rest = text;
    const auto accept = [&](char c) { return rest.starts_with(c) && (rest.remove_prefix(1), true); };
    const auto take_digits = [&](double& number) {
        std::size_t count = 0;
        while (count < rest.size() && is_digit(rest[count])) number = 10 * number + (rest[count++] - '0');
        return std::exchange(rest, rest.substr(count)).substr(0, count);
    };
    const double sign = accept('-') ? -1 : 1;
    double digits = 0;
    const std::string_view whole = take_digits(digits);
    const std::string_view decimals = accept('.') ? take_digits(digits) : "";
    if (whole.empty() && decimals.empty()) return std::nullopt;
    double power = 0;
    if (accept('e') || accept('E')) {
        const bool is_negative = !accept('+') && accept('-');
        if (take_digits(power).empty()) return std::nullopt;
        power = std::min(power, 1e9) * (is_negative ? -1 : 1);
    }
    const auto shift = static_cast<std::int64_t>(power) - std::ssize(decimals);
    const double value = digits >= 0x1p53 || std::abs(shift) >= std::ssize(powers)
                             ? std::strtod(fmt::format("{}{}e{}", whole, decimals, shift).c_str(), nullptr)
                         : shift < 0 ? digits / powers[-shift]
                                     : digits * powers[shift];
    if (std::isinf(value) || (value == 0 && digits > 0)) return std::nullopt;
    text = rest;
    return sign * value;
}

std::optional<double> parse_number(std::string_view text) { return whole_text(text, take_number); }
std::optional<std::int64_t> parse_integer(std::string_view text) { return whole_text(text, take_integer); }

std::optional<std::string> nearest_match(std::string_view word, std::span<const std::string> candidates) {
    constexpr std::size_t longest_compared = 100;
    const std::string typed = lower_case(word.substr(0, longest_compared));
    std::optional<std::string> nearest;
    std::size_t least = std::string::npos;
    for (const std::string& candidate : candidates) {
        const std::string known = lower_case(std::string_view(candidate).substr(0, longest_compared));
        const std::size_t distance = edit_distance(typed, known);
        const bool part = std::min(typed.size(), known.size()) >= 4 &&
                          (known.find(typed) != std::string::npos || typed.find(known) != std::string::npos);
        const bool close = 3 * distance <= std::max(typed.size(), known.size()) + 1;
        if ((close || part) && distance < least) {
            least = distance;
            nearest = candidate;
        }
    }
    return nearest;
}

std::string did_you_mean(std::string_view word, std::span<const std::string> candidates) {
    const auto nearest = nearest_match(word, candidates);
    return nearest ? "; did you mean " + in_quotes(*nearest) + "?" : "";
}

std::string in_quotes(std::string_view text) {
    constexpr std::size_t longest_shown = 100;
    constexpr std::string_view hex = "0123456789abcdef";
    std::string shown = "'";
    for (const unsigned char c : text) {
        const bool continues_letter = (c & 0xC0U) == 0x80U;
        if (shown.size() > longest_shown + (continues_letter ? 3 : 0)) return shown + "...'";
        if (c < ' ' || c == 0x7F) {
            shown += {'\\', 'x', hex[c / 16], hex[c % 16]};
        } else {
            shown += static_cast<char>(c);
        }
    }
    return shown + "'";
}

std::string counted(std::size_t count, std::string_view one, std::string_view many) {
    const std::string number = std::to_string(count) + " ";
    if (count == 1) return number + std::string(one);
    return number + (many.empty() ? std::string(one) + "s" : std::string(many));
}

std::string list_some(std::span<const std::string> names, std::size_t most) {
    std::string list;
    for (std::size_t i = 0; i < std::min(most, names.size()); ++i) {
        list += (i == 0 ? "" : ", ") + in_quotes(names[i]);
    }
    if (names.size() > most) list += " and " + std::to_string(names.size() - most) + " more";
    return list;
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
    return fmt::to_string(fmt::join(parts, separator));
}

std::string text_cell(std::string_view text) {
    std::string cell = starts_formula(text) ? "'" : "";
    if (text.find_first_of("\t\r\n\"") == std::string_view::npos && !holds_formula(text)) {
        return cell.append(text);
    }
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
    return '"' + cell + '"';
}

std::string unguarded(std::string_view cell) {
    return std::string(cell.substr(cell.starts_with('\'') && starts_formula(cell) ? 1 : 0));
}

bool read_cells(std::istream& in, std::vector<std::string>& cells) {
    std::string line;
    if (!std::getline(in, line)) return false;
    cells.assign(1, "");
    bool quoted = false;
    do {
        if (quoted) cells.back() += '\n';
        for (std::size_t i = 0; i < line.size(); ++i) {
            if (line[i] == '\t' && !quoted) {
                cells.emplace_back();
            } else if (line[i] != '"') {
                cells.back() += line[i];
            } else if (quoted && line[i + 1] == '"') {
                cells.back() += line[++i];
            } else {
                quoted = !quoted;
            }
        }
    } while (quoted && std::getline(in, line));
    for (std::string& cell : cells) cell = unguarded(cell);
    return true;
}

}  // namespace genetide
