#include "data/tables/separator.hpp"

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "data/tables/cell.hpp"

namespace genetide {
namespace {

struct SeparatorFit {
    char separator = run_of_blanks;
    double even_rows = 0;     ///< The share of rows with the usual width.
    std::size_t numbers = 0;  ///< Cells of those rows.
};

bool holds_several_counts(std::string_view cell) {
    return cell.find(' ') != std::string_view::npos &&
           cell.find_first_not_of("0123456789 ") == std::string_view::npos;
}

SeparatorFit try_separator(TextInput& input, char separator) {
    const std::vector<Row> rows = sample_rows(input, separator);
    const std::size_t width = usual_width(rows);
    SeparatorFit fit{separator};
    for (const Row& row : rows) {
        // R leaves out the heading of the row names.
        const bool even =
            row.size() == width || (&row == rows.data() && row.size() > 1 && row.size() + 1 == width);
        if (!even || holds_several_counts(row.cells().back())) continue;
        fit.even_rows += 1.0 / static_cast<double>(rows.size());
        for (const std::string_view cell : row.cells()) fit.numbers += read_count(cell) >= 0 ? 1 : 0;
    }
    return fit;
}

char guess_separator(TextInput& input) {
    SeparatorFit best;
    for (const char separator : {'\t', ';', ',', '|'}) {
        const SeparatorFit fit = try_separator(input, separator);
        if (separator == '\t' && fit.even_rows > 0.9) return separator;
        if (fit.even_rows < 0.3) continue;
        const bool much_evener = fit.even_rows > best.even_rows + 0.25;
        const bool as_even = fit.even_rows > best.even_rows - 0.25;
        const bool better =
            fit.numbers != best.numbers ? fit.numbers > best.numbers : fit.even_rows > best.even_rows + 1e-9;
        if (much_evener || (as_even && better)) best = fit;
    }
    const SeparatorFit blanks = try_separator(input, run_of_blanks);
    const bool evener = blanks.even_rows > best.even_rows + (blanks.even_rows > 0.8 ? 0.1 : 0.3);
    return evener && blanks.numbers >= best.numbers ? run_of_blanks : best.separator;
}

}  // namespace

std::vector<Row> sample_rows(TextInput& input, char separator, std::size_t first) {
    const auto& lines = input.preview();
    std::vector<Row> rows;
    std::size_t cells = 0;
    const auto enough = [&] {
        return rows.size() >= 500 || cells > (rows.size() < 10 ? 10'000'000 : 200'000);
    };
    for (std::size_t i = first; i < lines.size() && !enough(); ++i) {
        if (is_comment(lines[i])) continue;
        Row row;
        const bool whole = row.split(lines[i], separator);
        if (!whole && i + 1 < lines.size() && row.split(lines[i] + '\n' + lines[i + 1], separator)) {
            ++i;
        } else if (!whole) {
            continue;
        }
        if (row.filled() == 0 || is_comment(row[0])) continue;
        cells += row.size();
        rows.push_back(std::move(row));
    }
    return rows;
}

std::size_t usual_width(const std::vector<Row>& rows) {
    std::map<std::size_t, int> rows_of_width{{0, 0}};
    for (const Row& row : rows) {
        if (row.size() > 1) ++rows_of_width[row.size()];
    }
    const auto fewer = [](const auto& a, const auto& b) { return a.second < b.second; };
    return std::max_element(rows_of_width.rbegin(), rows_of_width.rend(), fewer)->first;
}

char choose_separator(TextInput& input, const std::string& choice) {
    const std::map<std::string, char> named{
        {"tab", '\t'}, {"comma", ','}, {"semicolon", ';'}, {"bar", '|'}, {"blanks", run_of_blanks}};
    if (choice.empty()) return guess_separator(input);
    if (!named.contains(choice)) throw InputError("there is no separator " + in_quotes(choice));
    return named.at(choice);
}

}  // namespace genetide
