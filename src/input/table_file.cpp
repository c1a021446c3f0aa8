#include "input/table_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "input/limits.hpp"
#include "input/tables/readers.hpp"

namespace genetide {
namespace {

TableFile read_any_form(TextInput& input, const TableOptions& options) {
    const std::string given = options.form.empty() && !options.genome_column.empty() ? "long" : options.form;
    for (const HeaderlessForm& form : headerless_forms()) {
        if (given.empty() ? options.header_line == 0 && form.matches(input) : form.option == given)
            return form.read(input, options);
    }
    const Header header = find_header(input, options);
    for (const TableForm& form : table_forms()) {
        const bool matches = header.has(form.signature) && (form.matches == nullptr || form.matches(header));
        if (given.empty() ? !matches : form.option != given) continue;
        if (!form.refusal.empty()) throw input.error(0, form.refusal);
        if (!form.genome_columns.empty()) return read_long_table(input, header, form, options);
        return read_wide_table(input, header, form, options);
    }
    throw InputError("there is no table form " + in_quotes(given));
}

/// The last net under all forms, for a column of something else that was read as a genome.
void warn_of_odd_genomes(TableFile& file) {
    const Table& table = file.table;
    std::vector<std::int64_t> genes(table.genomes.size());
    std::vector<int> unknown(genes.size());
    for (int family = 0; family < table.family_count(); ++family) {
        const auto row = table.row(family);
        for (std::size_t genome = 0; genome < row.size(); ++genome) {
            genes[genome] += std::max(row[genome], 0);
            unknown[genome] += row[genome] == missing_count ? 1 : 0;
        }
    }
    // Up to three columns, and at most half, may stand apart. Polyploids are within this factor.
    constexpr std::int64_t factor = 5;
    std::vector<std::int64_t> sorted = genes;
    std::sort(sorted.rbegin(), sorted.rend());
    std::int64_t largest_usual = sorted[0];
    for (std::size_t apart = 1; apart <= 3 && 2 * apart <= sorted.size(); ++apart) {
        if (sorted[apart] > 0 && sorted[apart - 1] > factor * sorted[apart] + 20)
            largest_usual = sorted[apart];
    }
    const auto warn = [&](std::string_view cause, const auto& is_odd) {
        const auto names = picked(table.genomes, numbers_where(genes.size(), is_odd));
        if (names.empty()) return;
        file.notes.push_back(
            fmt::format("Warning: {} {} not look like a genome, {} (--annotation leaves a column out)",
                        list_some(names, 10), names.size() == 1 ? "does" : "do", cause));
    };
    warn("with the name of a total", [&](std::size_t i) { return hints_at_total(table.genomes[i]); });
    warn("with every count unknown", [&](std::size_t i) { return unknown[i] == table.family_count(); });
    warn("with no gene in any family",
         [&](std::size_t i) { return genes[i] == 0 && unknown[i] < table.family_count(); });
    warn(fmt::format("with over {} times the genes of any other", factor),
         [&](std::size_t i) { return genes[i] > largest_usual; });
}

}  // namespace

TableFile read_table(TextInput& input, const TableOptions& options) {
    TableFile file = read_any_form(input, options);
    warn_of_odd_genomes(file);
    return file;
}

TableFile read_table(const std::string& path, const TableOptions& options) {
    TextInput input(path);
    return read_table(input, options);
}

std::vector<std::string> describe_table(const std::string& name, const TableFile& file) {
    const Table& table = file.table;
    const auto annotations = transformed(table.annotations, &Annotation::name);
    const auto unknown = std::ranges::count(table.counts, missing_count);
    std::vector<std::string> lines{
        fmt::format("Read {}: {}, {} and {}{}{}.", name, file.form, counted(table.genomes.size(), "genome"),
                    counted_families(table.families.size()),
                    unknown == 0 ? "" : ", " + counted(unknown, "cell") + " unknown",
                    annotations.empty() ? "" : "; annotations " + list_some(annotations, 8))};
    if (!file.notes.empty()) lines.push_back("In the table: " + join(file.notes, "; ") + ".");
    return lines;
}

std::vector<std::string> table_form_names() {
    std::vector<std::string> names;
    for (const TableForm& form : table_forms()) names.emplace_back(form.option);
    for (const HeaderlessForm& form : headerless_forms()) names.emplace_back(form.option);
    std::erase(names, "");
    return names;
}

void check_limit(std::size_t amount, std::size_t limit, std::string_view what, const TextInput& input) {
    if (amount <= limit) return;
    throw input.error(fmt::format("the table has more {} than the limit of {}", what, limit));
}

void check_table_size(std::size_t families, std::size_t genomes, const TextInput& input) {
    check_limit(families, limits::families, "families", input);
    check_limit(genomes, limits::genomes, "genomes", input);
    check_limit(families * genomes, limits::cells, "cells", input);
}

}  // namespace genetide
