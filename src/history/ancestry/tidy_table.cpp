#include "history/ancestry/tidy_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ostream>
#include <set>

#include "core/files.hpp"
#include "core/lists.hpp"
#include "core/text.hpp"
#include "input/terms.hpp"

namespace genetide {

TidyTable& TidyTable::text(std::string_view value) {
    row_.append(text_cell(value)) += '\t';
    return *this;
}

TidyTable& TidyTable::texts(std::span<const std::string> values) {
    for (const std::string& value : values) text(value);
    return *this;
}

TidyTable& TidyTable::number(double value) {
    if (!std::isfinite(value)) return text("NA");
    const bool whole = value == std::round(value) && std::abs(value) < 1e15;
    row_.append(whole ? std::to_string(std::llround(value)) : fmt::format("{:.6g}", value)) += '\t';
    return *this;
}

TidyTable& TidyTable::decimal(double value) {
    if (!std::isfinite(value) || std::abs(value) > 1e12) return number(value);
    constexpr long long unit = 100'000;
    const long long scaled = std::llrint(std::abs(value) * unit);
    if (value < 0 && scaled > 0) row_ += '-';
    const fmt::format_int whole(scaled / unit);
    row_.append(whole.data(), whole.size());
    if (scaled % unit > 0) row_ += '.';
    for (long long rest = scaled % unit; rest > 0; rest = rest * 10 % unit) {
        row_ += static_cast<char>('0' + rest * 10 / unit);
    }
    row_ += '\t';
    return *this;
}

void TidyTable::end_row() {
    row_.back() = '\n';
    out_ << row_;
    row_.clear();
}

void write_tidy_table(const std::filesystem::path& path, const std::vector<std::string>& columns,
                      const std::function<void(TidyTable&)>& write_rows) {
    replace_file(path, [&](std::ostream& out) {
        TidyTable table(out);
        table.texts(columns).end_row();
        write_rows(table);
    });
}

std::vector<Categories> categories_of(const Table& table, std::span<const std::string> columns) {
    constexpr std::size_t most_values = 200;
    const auto names = transformed(table.annotations, &Annotation::name);
    for (const std::string& column : columns) {
        if (contains(names, column)) continue;
        throw input_error("--by: the table has no annotation column {}; it has {}", in_quotes(column),
                          names.empty() ? "none" : list_some(names, 10));
    }
    std::vector<Categories> all;
    for (const Annotation& annotation : table.annotations) {
        const bool has_letters = holds_cog_categories(annotation);
        std::set<std::string> values;
        for (const std::string& cell : annotation.values)
            std::ranges::move(split_identifiers(cell, has_letters), std::inserter(values, values.end()));
        if (columns.empty() ? values.size() > most_values : !contains(columns, annotation.name)) continue;
        Categories added{
            annotation.name, {values.begin(), values.end()}, std::vector<int>(values.size()), {}};
        for (const std::string& cell : annotation.values) {
            std::set<int> places;
            for (const std::string& value : split_identifiers(cell, has_letters))
                places.insert(
                    static_cast<int>(std::ranges::lower_bound(added.values, value) - added.values.begin()));
            for (const int place : added.values_of.emplace_back(places.begin(), places.end()))
                ++added.sizes[place];
        }
        all.push_back(std::move(added));
    }
    return all;
}

}  // namespace genetide
