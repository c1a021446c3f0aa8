#include "input/tables/cell.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "input/limits.hpp"
#include "input/table.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

bool is_dash(std::string_view cell) {
    return cell.find_first_not_of("-:") == std::string_view::npos || cell == "." || cell == "*" ||
           cell == "–" || cell == "—";
}

bool is_not_available(std::string_view cell) {
    return cell.size() <= 4 && is_among(lower_case(cell), "na nan n/a #n/a <na> null none");
}

}  // namespace

int read_count(std::string_view cell) {
    if (cell.empty()) return empty_cell;
    if (cell.size() == 1 && is_digit(cell[0])) return cell[0] - '0';
    // A decimal comma. With three zeros it could as well separate thousands.
    if (cell.ends_with(",0") || cell.ends_with(",00")) cell = cell.substr(0, cell.rfind(','));
    if (const auto number = parse_number(cell)) {
        const bool is_count =
            *number >= 0 && *number <= limits::genes_in_cell && *number == std::floor(*number);
        return is_count ? static_cast<int>(*number) : other_text;
    }
    if (cell == "?") return missing_count;
    if (is_dash(cell)) return empty_cell;
    return is_not_available(cell) ? not_available : other_text;
}

std::optional<double> read_decimal(std::string_view cell) {
    std::string text(cell);
    std::ranges::replace(text, ',', '.');
    return parse_number(text);
}

bool is_blank(std::string_view cell) { return is_dash(cell) || is_not_available(cell); }

bool is_failed_count(std::string_view cell) {
    if (parse_number(cell) || (cell.starts_with('#') && cell.ends_with('!'))) return true;
    if (std::ranges::none_of(cell, is_digit) || std::ranges::count(cell, '.') > 1) return false;
    return (cell.size() <= 3 && is_digit(cell[0])) ||
           cell.find_first_not_of("0123456789OoIl.,-") == std::string_view::npos;
}

std::string why_not_a_count(std::string_view cell) {
    const auto number = parse_number(cell);
    if (!number) return "is not a count";
    if (*number < 0) return "is negative";
    if (*number != std::floor(*number)) return "is not a whole number";
    return "is above the limit of " + std::to_string(limits::genes_in_cell) + " genes in a cell";
}

int count_genes(std::string_view cell, std::string_view separators,
                const std::function<void(std::string_view)>& on_gene) {
    if (cell == "0" || is_blank(cell)) return 0;
    if (cell == "?") return missing_count;
    int genes = 0;
    bool in_name = false;
    for (const char& c : cell) {
        if (std::find(separators.begin(), separators.end(), c) != separators.end()) {
            in_name = false;
        } else if (!in_name && c != ' ') {
            in_name = true;
            ++genes;
            const std::string_view rest = cell.substr(&c - cell.data());
            if (on_gene) on_gene(trim(rest.substr(0, rest.find_first_of(separators))));
        }
    }
    return genes;
}

}  // namespace genetide
