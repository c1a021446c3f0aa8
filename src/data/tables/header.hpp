// The top of a table: its separator, its header and its first rows, from which the rest is guessed.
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
    std::vector<std::string> names;
    std::vector<std::string> keys;  ///< See key_of.
    std::vector<Row> sample;        ///< The first rows below it.

    [[nodiscard]] std::size_t size() const { return names.size(); }
    [[nodiscard]] bool has(std::string_view key) const;
    /// size() if there is none, where rows have no cell.
    [[nodiscard]] std::size_t column(std::string_view key) const;
};

/// Uses up no line of the input.
Header find_header(TextInput& input, const TableOptions& options);

/// A name as the user meant it, without the apostrophe that keeps a spreadsheet from running it as a formula.
std::string unguarded(std::string_view cell);

}  // namespace genetide
