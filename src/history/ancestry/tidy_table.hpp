// Result tables: a header line, tabs, NA for what is missing, and users' text guarded.
#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/table.hpp"

namespace genetide {

class TidyTable {
public:
    explicit TidyTable(std::ostream& out) : out_(out) {}

    TidyTable& text(std::string_view value);
    TidyTable& texts(std::span<const std::string> values);
    /// With six significant digits; a whole number in full.
    TidyTable& number(double value);
    /// With at most five decimals. Fast, for the tables with a row per family and node.
    TidyTable& decimal(double value);
    void end_row();

private:
    std::ostream& out_;
    std::string row_;
};

/// Replaces the file atomically.
void write_tidy_table(const std::filesystem::path& path, const std::vector<std::string>& columns,
                      const std::function<void(TidyTable&)>& write_rows);

/// The families of a table by the values of one annotation column.
struct Categories {
    std::string column;
    std::vector<std::string> values;          ///< Sorted.
    std::vector<int> sizes;                   ///< Per value.
    std::vector<std::vector<int>> values_of;  ///< Per family. A list of identifiers is several.
};

/// Of the columns named, or else of all that have few enough values to be categories. Throws InputError if
/// the table lacks a column.
std::vector<Categories> categories_of(const Table& table, std::span<const std::string> columns = {});

}  // namespace genetide
