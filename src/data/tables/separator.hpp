#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "data/tables/row.hpp"
#include "data/text_input.hpp"

namespace genetide {

/// The separator that `choice` names (tab, comma, semicolon, bar, blanks), or, if that is empty, the one that
/// cuts the first lines into rows of one width.
char choose_separator(TextInput& input, const std::string& choice = "");

/// The most common number of cells above 1 in rows; 0 if there is none.
std::size_t usual_width(const std::vector<Row>& rows);

/// Some hundred rows from the preview's line `first` (from 0) on, less blank lines and comments.
std::vector<Row> sample_rows(TextInput& input, char separator, std::size_t first = 0);

}  // namespace genetide
