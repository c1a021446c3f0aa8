#include "inference/trace/sample_reader.hpp"

#include <fmt/format.h>

#include <string_view>
#include <utility>

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"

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

LineReader::LineReader(const std::filesystem::path& path)
    : name_(path.string()), in_(path, std::ios::binary) {
    if (!in_) throw InputError(name_ + ": cannot read: " + last_error());
}

bool LineReader::next(std::string& line) {
    if (!std::getline(in_, line) || in_.eof()) return false;
    ++number_;
    if (line.ends_with('\r')) line.pop_back();
    return true;
}

void LineReader::fail(const std::string& cause) const {
    throw input_error("{}, line {}: {}", name_, number_, cause);
}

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

SampleReader::SampleReader(const RunFolder& folder, int run, int genomes)
    : names_(folder.log(run).string() + " and " + folder.trees(run).string()),
      log_(folder.log(run)),
      trees_(folder.trees(run), genomes) {}

bool SampleReader::next(Sample& sample) {
    LogRow row;
    if (!log_.next(row) || !trees_.next(sample)) return false;
    if (row.state != sample.state) {
        throw InputError(names_ + " do not belong together: the row of state " + std::to_string(row.state) +
                         " meets the tree of state " + std::to_string(sample.state));
    }
    sample.row = std::move(row.values);
    return true;
}

}  // namespace genetide
