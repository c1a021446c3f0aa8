// The rows below a table's header, one at a time.
#pragma once

#include "data/tables/header.hpp"

namespace genetide {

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
