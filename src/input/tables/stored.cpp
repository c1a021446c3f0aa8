#include <ostream>
#include <sstream>

#include "core/text.hpp"
#include "input/table_file.hpp"
#include "input/tables/cell.hpp"

namespace genetide {
namespace {

constexpr std::string_view stored_mark = "# genetide table, version ";
constexpr std::string_view stored_version = "1, annotation columns: ";

void write_rows(std::ostream& out, const Table& table, std::span<const Annotation> annotations) {
    out << "family";
    for (const Annotation& annotation : annotations) out << '\t' << text_cell(annotation.name);
    for (const std::string& genome : table.genomes) out << '\t' << text_cell(genome);
    out << '\n';
    for (int family = 0; family < table.family_count() && out; ++family) {
        std::string line = text_cell(table.families[family]);
        for (const Annotation& annotation : annotations) line += '\t' + text_cell(annotation.values[family]);
        for (const int count : table.row(family)) {
            line += '\t';
            if (count < 10) {
                line += count == missing_count ? '?' : static_cast<char>('0' + count);
            } else {
                line += std::to_string(count);
            }
        }
        out << line << '\n';
    }
}

}  // namespace

void write_table(std::ostream& out, const Table& table) { write_rows(out, table, {}); }

void write_stored_table(std::ostream& out, const Table& table) {
    out << stored_mark << stored_version << table.annotations.size() << '\n';
    write_annotated_table(out, table);
}

void write_annotated_table(std::ostream& out, const Table& table) {
    write_rows(out, table, table.annotations);
}

bool is_stored_table(TextInput& input) {
    const auto& lines = input.preview();
    return lines.size() > 1 && lines[0].starts_with(stored_mark) && is_digit(lines[0].back()) &&
           lines[1].starts_with("family\t");
}

TableFile read_stored_table(TextInput& input, const TableOptions& /*options*/) {
    std::string first;
    input.next(first);
    first.erase(0, stored_mark.size());
    if (!first.starts_with(stored_version))
        throw input.error(1, "the table was stored by another version of genetide");
    const std::int64_t annotations = parse_integer(first.substr(stored_version.size())).value_or(-1);
    return {read_annotated_table(input, annotations), "genetide counts", {}};
}

Table read_annotated_table(TextInput& input, std::int64_t annotations) {
    const std::size_t header_line = input.line_number() + 1;
    std::istringstream in(input.rest());
    std::vector<std::string> cells;
    read_cells(in, cells);
    const std::size_t width = cells.size();
    if (annotations < 0 || annotations >= std::ssize(cells) - 1)
        throw input.error(header_line, "the header lacks columns");
    Table table;
    for (std::size_t i = 1; i <= annotations; ++i) table.annotations.push_back({cells[i], {}});
    table.genomes.assign(cells.begin() + 1 + annotations, cells.end());
    for (std::size_t line = header_line + 1; read_cells(in, cells); ++line) {
        if (cells.size() != width)
            throw input.error(line, "the row " + in_quotes(cells[0]) + " does not have the header's " +
                                        counted(width, "cell"));
        table.families.push_back(cells[0]);
        for (std::size_t i = 0; i < annotations; ++i) table.annotations[i].values.push_back(cells[1 + i]);
        for (std::size_t i = 1 + annotations; i < width; ++i) {
            table.counts.push_back(read_count(cells[i]));
            if (table.counts.back() >= missing_count) continue;
            throw input.error(line, "family " + in_quotes(cells[0]) + ", genome " +
                                        in_quotes(table.genomes[i - 1 - annotations]) + ": " +
                                        in_quotes(cells[i]) + " " + why_not_a_count(cells[i]));
        }
    }
    return table;
}

}  // namespace genetide
