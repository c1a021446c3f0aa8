// Excel workbooks (.xlsx; ECMA-376, part 1, SpreadsheetML).
#pragma once

#include <string>
#include <string_view>

#include "data/zip_archive.hpp"

namespace genetide {

/// What the text of a cell that Excel holds as a date starts with, so that it passes for no count or name.
constexpr std::string_view date_mark = "(Excel date ";

/// The one visible sheet that holds a table, as tab-separated text in which line n is row n.
std::string workbook_text(ZipArchive& archive);

}  // namespace genetide
