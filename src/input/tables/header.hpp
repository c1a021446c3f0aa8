// The top of a table: its separator, its header and its first rows, from which its form is told.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "input/table_file.hpp"
#include "input/tables/row.hpp"

namespace genetide {

struct Header {
    char separator = '\t';
    std::size_t line = 0;
    std::size_t title_lines = 0;  ///< Lines of text above it that are not comments.
    std::string comments{};       ///< Those above it, joined.
    std::vector<std::string> names;
    std::vector<std::string> keys;  ///< See key_of.
    std::vector<Row> sample{};      ///< The first rows below it.

    [[nodiscard]] std::size_t size() const { return names.size(); }
    /// Whether it has all the blank-separated keys.
    [[nodiscard]] bool has(std::string_view words) const;
    /// The column of the first of the blank-separated `words` that heads one (see names_one_of). size() if
    /// there is none, where rows have no cell.
    [[nodiscard]] std::size_t column(std::string_view words) const;
    /// Likewise, unless an option has `given` the column by its name or its number from 1.
    [[nodiscard]] std::size_t column(std::string_view words, const std::string& given,
                                     const TextInput& input) const;
    /// The column's cell in the first row.
    [[nodiscard]] std::string_view first(std::size_t column) const {
        return sample.empty() ? "" : sample[0][column];
    }
};

/// Uses up no line of the input.
Header find_header(TextInput& input, const TableOptions& options);

// The rows below a table's header, one at a time.

/// Passes over comments, rows that hold nothing, and repeats of the header, as in joined files.
class Body {
public:
    /// Adds to `notes` what it skips.
    Body(TextInput& input, const Header& header, std::vector<std::string>& notes)
        : input_(input), header_(header), notes_(notes) {}

    /// False at the end.
    bool next();
    [[nodiscard]] const Row& row() const { return row_; }
    /// On which the row starts.
    [[nodiscard]] std::size_t line() const { return line_; }
    [[nodiscard]] InputError error(std::string_view cause) const { return input_.error(line_, cause); }
    /// Throws InputError, with the row's name, if it has fewer cells than that or more than the header.
    void require_cells(std::size_t least, std::string_view name) const;

private:
    bool read_row();

    TextInput& input_;
    const Header& header_;
    std::vector<std::string>& notes_;
    std::string text_;
    Row row_;
    std::size_t line_ = 0;
    std::size_t commented_rows_ = 0;
    std::size_t repeated_headers_ = 0;
};

}  // namespace genetide
