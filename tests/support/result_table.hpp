// The tables that the program writes, read back.
#pragma once

#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "core/files.hpp"

namespace genetide::test {

/// Cells by the names of their columns.
struct ResultRow : std::map<std::string, std::string> {
    [[nodiscard]] double number(const std::string& column) const { return std::stod(at(column)); }
};

inline std::vector<ResultRow> read_result_table(const std::string& path) {
    const auto cells_of = [](const std::string& line) {
        std::vector<std::string> cells;
        std::istringstream in(line + '\t');
        for (std::string cell; std::getline(in, cell, '\t');) cells.push_back(cell);
        return cells;
    };
    std::istringstream in(read_file(path));
    std::string line;
    std::getline(in, line);
    const auto columns = cells_of(line);
    std::vector<ResultRow> rows;
    while (std::getline(in, line)) {
        ResultRow& row = rows.emplace_back();
        for (std::size_t i = 0; const std::string& cell : cells_of(line)) row[columns.at(i++)] = cell;
    }
    return rows;
}

}  // namespace genetide::test
