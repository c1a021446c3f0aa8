// One line of a delimited file as cells.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "input/text_input.hpp"

namespace genetide {

/// The separator that stands for any run of blanks and tabs.
constexpr char run_of_blanks = ' ';

/// Cells are trimmed and unquoted. Quotes are read as in CSV, but leniently: one that neither ends the cell
/// nor is doubled is text, as in PPanGGOLiN's `"a" "b"`.
class Row {
public:
    Row() = default;
    Row(Row&&) = default;
    Row& operator=(Row&&) = default;

    /// False if the text ends within quotes, so that the row may go on in the next line.
    bool split(std::string_view text, char separator);

    [[nodiscard]] std::size_t size() const { return cells_.size(); }
    /// Empty beyond the last cell.
    std::string_view operator[](std::size_t i) const {
        return i < cells_.size() ? cells_[i] : std::string_view();
    }
    [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
    /// How many cells are not empty.
    [[nodiscard]] std::size_t filled() const;

private:
    enum class Quotes { closed, open, only_text };
    Quotes read_quoted(std::string_view text, char separator, std::size_t& at);

    std::vector<char> text_;
    std::vector<std::string_view> cells_;
};

/// A line that starts with #, but not with a spreadsheet's error, or the fence around a pasted text.
bool is_comment(std::string_view line);

/// The separator that `choice` names (tab, comma, semicolon, bar, blanks), or, if that is empty, the one that
/// cuts the first lines into rows of one width.
char choose_separator(TextInput& input, const std::string& choice = "");

/// The most common number of cells above 1 in rows; 0 if there is none.
std::size_t usual_width(const std::vector<Row>& rows);

/// Some hundred rows from the preview's line `first` (from 0) on, less blank lines and comments.
std::vector<Row> sample_rows(TextInput& input, char separator, std::size_t first = 0);

}  // namespace genetide
