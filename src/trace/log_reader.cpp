#include "trace/log_reader.hpp"

#include <fmt/format.h>

#include <string_view>

#include "core/text.hpp"

namespace genetide {
namespace {

std::vector<std::string_view> log_cells(std::string_view line) {
    std::vector<std::string_view> cells;
    for (std::size_t tab = line.find('\t'); tab != std::string_view::npos; tab = line.find('\t')) {
        cells.push_back(line.substr(0, tab));
        line.remove_prefix(tab + 1);
    }
    cells.push_back(line);
    return cells;
}

}  // namespace

LogReader::LogReader(const std::filesystem::path& path) : lines_(path) {
    std::string line;
    do {
        if (!lines_.next(line)) lines_.fail("the file ends before its header");
    } while (line.starts_with('#'));
    const std::vector<std::string_view> cells = log_cells(line);
    if (cells.front() != "state") lines_.fail("the header does not start with 'state'");
    columns_.assign(cells.begin() + 1, cells.end());
}

bool LogReader::next(LogRow& row) {
    std::string line;
    if (!lines_.next(line)) return false;
    const std::vector<std::string_view> cells = log_cells(line);
    if (cells.size() != columns_.size() + 1) {
        lines_.fail(fmt::format("has {} cells, but the header has {}", cells.size(), columns_.size() + 1));
    }
    const auto number = [&](std::string_view cell, const auto& parse) {
        const auto value = parse(cell);
        if (!value) lines_.fail(fmt::format("'{}' is not a finite number", cell));
        return *value;
    };
    row.state = number(cells.front(), parse_integer);
    row.values.clear();
    for (std::size_t i = 1; i < cells.size(); ++i) row.values.push_back(number(cells[i], parse_number));
    return true;
}

}  // namespace genetide
