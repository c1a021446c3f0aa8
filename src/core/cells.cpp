#include "core/cells.hpp"

#include <istream>

namespace genetide {
namespace {

/// Spreadsheets skip leading blanks. Apostrophes are skipped too, so that the guard can be undone.
bool starts_formula(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t\r\n'");
    return first != std::string_view::npos &&
           std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

/// Import dialogs often split at commas and semicolons as well as tabs, but not within quotes.
bool holds_formula(std::string_view text) {
    for (std::size_t i = 0; i < text.size(); ++i) {
        if ((text[i] == ',' || text[i] == ';') && starts_formula(text.substr(i + 1))) return true;
    }
    return false;
}

}  // namespace

std::string text_cell(std::string_view text) {
    std::string cell = starts_formula(text) ? "'" : "";
    if (text.find_first_of("\t\r\n\"") == std::string_view::npos && !holds_formula(text)) {
        return cell.append(text);
    }
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
    return '"' + cell + '"';
}

std::string unguarded(std::string_view cell) {
    return std::string(cell.substr(cell.starts_with('\'') && starts_formula(cell) ? 1 : 0));
}

bool read_cells(std::istream& in, std::vector<std::string>& cells) {
    std::string line;
    if (!std::getline(in, line)) return false;
    cells.assign(1, "");
    bool quoted = false;
    do {
        if (quoted) cells.back() += '\n';
        for (std::size_t i = 0; i < line.size(); ++i) {
            if (line[i] == '\t' && !quoted) {
                cells.emplace_back();
            } else if (line[i] != '"') {
                cells.back() += line[i];
            } else if (quoted && line[i + 1] == '"') {
                cells.back() += line[++i];
            } else {
                quoted = !quoted;
            }
        }
    } while (quoted && std::getline(in, line));
    for (std::string& cell : cells) cell = unguarded(cell);
    return true;
}

}  // namespace genetide
