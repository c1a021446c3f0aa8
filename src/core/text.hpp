// Small tools for users' text: numbers, suggestions and pieces of messages.
#pragma once

#include <fmt/format.h>

#include <cstddef>
#include <cstdint>
#include <iosfwd>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "genetide/error.hpp"

namespace genetide {

/// With a message as by fmt::format.
template <class... Values>
InputError input_error(fmt::format_string<Values...> message, Values&&... values) {
    return InputError(fmt::format(message, std::forward<Values>(values)...));
}

/// Without the blanks, tabs, line ends and no-break spaces at both ends.
std::string_view trim(std::string_view text);
/// Changes ASCII letters only.
std::string lower_case(std::string_view text);
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Whether the text is one or more digits and nothing else.
constexpr bool is_digits(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// The whole text as a finite number, in any locale.
std::optional<double> parse_number(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);
/// The same for the start of the text, which then goes on behind the number.
std::optional<double> take_number(std::string_view& text);
std::optional<std::int64_t> take_integer(std::string_view& text);

/// The candidate that `word` is most likely a misspelling of, if any is close.
std::optional<std::string> nearest_match(std::string_view word, std::span<const std::string> candidates);
/// "; did you mean 'NEAREST'?", or nothing: the end of a message.
std::string did_you_mean(std::string_view word, std::span<const std::string> candidates);

/// For a message: in single quotes, shortened, and with control characters spelt out.
std::string in_quotes(std::string_view text);
/// "1 family", "2 families". Without `many`, the plural adds an s.
std::string counted(std::size_t count, std::string_view one, std::string_view many = {});
inline std::string counted_families(std::size_t count) { return counted(count, "family", "families"); }
/// "'a', 'b' and 3 more".
std::string list_some(std::span<const std::string> names, std::size_t most = 3);
std::string join(std::span<const std::string> parts, std::string_view separator);

// Users' text in the cells of tab-separated result tables.

/// The text as one cell. What a spreadsheet would take for a formula gets an apostrophe in front. A cell
/// with a tab, a line end or a double quote is quoted as R's read.delim and pandas expect. Not for numbers,
/// whose minus sign would be guarded too.
std::string text_cell(std::string_view text);

/// A name as the user meant it, without the apostrophe that keeps a spreadsheet from running it as a formula.
std::string unguarded(std::string_view cell);

/// Reads one row and undoes text_cell on each of its cells. False at the end of the input.
bool read_cells(std::istream& in, std::vector<std::string>& cells);

}  // namespace genetide
