// Users' text in the cells of tab-separated result tables.
#pragma once

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace genetide {

/// The text as one cell. What a spreadsheet would take for a formula gets an apostrophe in front. A cell
/// with a tab, a line end or a double quote is quoted as R's read.delim and pandas expect. Not for numbers,
/// whose minus sign would be guarded too.
std::string text_cell(std::string_view text);

/// A name as the user meant it, without the apostrophe that keeps a spreadsheet from running it as a formula.
std::string unguarded(std::string_view cell);

/// Reads one row and undoes text_cell on each of its cells. False at the end of the input.
bool read_cells(std::istream& in, std::vector<std::string>& cells);

}  // namespace genetide
