// The top of a table: its separator, its header and its first rows, from which its form is told.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "data/table_file.hpp"
#include "data/tables/row.hpp"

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

}  // namespace genetide
