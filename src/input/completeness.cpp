#include "input/completeness.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <set>
#include <unordered_set>
#include <utility>

#include "core/text.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/header.hpp"
#include "input/tables/row.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

struct Entry {
    std::size_t line = 0;
    std::string genome;
    std::string value;
};

struct Entries {
    std::vector<Entry> rows;
    bool from_checkm = false;  ///< Or from BUSCO: programs that write percentages.
    std::string heading{};     ///< Of the values, if it is known.
};

std::optional<double> parse_share(std::string_view cell) {
    return read_decimal(cell.ends_with('%') ? trim(cell.substr(0, cell.size() - 1)) : cell);
}

/// Such as ALE's fraction_missing: the values are what was not found.
bool heads_missing_share(std::string_view heading) {
    std::string key = key_of(heading);
    for (const std::string_view word :
         {"fraction", "frac", "share", "proportion", "percentage", "percent", "pct", "genes", "gene", "of"}) {
        if (const std::size_t at = key.find(word); at != std::string::npos) key.erase(at, word.size());
    }
    return is_among(key, "missing missingness incompleteness");
}

bool starts_printed_checkm(std::string_view line) {
    return trim(line).starts_with("Bin Id  ") && line.find("  Completeness  ") != std::string_view::npos;
}

/// The table that CheckM prints is lined up with two or more blanks, and has rules and a log around it.
std::string printed_as_tabs(std::string_view line) {
    std::vector<std::string> cells;
    for (line = trim(line); !line.empty(); line = trim(line.substr(cells.back().size())))
        cells.emplace_back(line.substr(0, line.find("  ")));
    return cells.size() < 3 || cells[0].starts_with('[') ? "" : join(cells, "\t");
}

/// Such as BUSCO's "C:79.5%[S:75.0%,D:4.5%],F:2.0%" or compleasm's "S:90.00%, 180".
bool is_marker_summary(std::string_view line) {
    line = trim(line);
    return (line.starts_with("C:") && line.find("%[") < line.size()) ||
           (line.starts_with("S:") && line.find("%,") < line.size());
}

/// BUSCO's short summaries, one after the other. Each names its genome's file before the results.
Entries read_marker_summaries(TextInput& input) {
    constexpr std::string_view before_file = "BUSCO notation for file ";
    Entries entries{{}, true};
    bool has_value = true;
    for (std::string line; input.next(line);) {
        if (const std::size_t at = line.find(before_file); at != std::string::npos) {
            const std::filesystem::path file(trim(std::string_view(line).substr(at + before_file.size())));
            entries.rows.push_back({input.line_number(), file.filename().string(), ""});
            has_value = false;
        } else if (is_marker_summary(line)) {
            if (std::exchange(has_value, true))
                throw input.error(
                    "the summary does not name its genome; write a file of two columns, genome and "
                    "completeness");
            const std::string_view result = trim(line).substr(2);
            entries.rows.back().value = result.substr(0, result.find('%') + 1);
        }
    }
    return entries;
}

std::size_t share_column(const Header& header) {
    const bool from_busco = header.has("dataset") || header.has("fragmented");
    const std::size_t named =
        header.column(std::string("completeness checkmcompleteness checkm2completeness share sharefound "
                                  "completenessgeneral completenessspecific") +
                      (from_busco ? " complete" : ""));
    return named < header.size()
               ? named
               : std::ranges::find_if(header.keys, heads_missing_share) - header.keys.begin();
}

Entry entry_under(const Header& header, const Row& row, const TextInput& input) {
    std::size_t share = share_column(header);
    const auto heads_genome = [](const std::string& key) {
        return heads_genomes(key) || is_among(key, "name id accession inputfile");
    };
    const std::size_t named = std::ranges::find_if(header.keys, heads_genome) - header.keys.begin();
    const std::string genome(row[named < header.size() ? named : share == 0 ? 1 : 0]);
    const auto refuse = [&](const std::string& cause, std::string_view key) {
        return input.error(cause + in_quotes(genome) + ": " + in_quotes(row[header.column(key)]));
    };
    if (header.has("dataset") && !parse_share(row[share]))
        throw refuse("BUSCO has no result for the genome ", "dataset");
    // CheckM2 may give the estimates of both its models, and name the one that it trusts.
    if (header.keys[share] == "completenessgeneral" && header.has("completenessspecific") &&
        header.has("completenessmodelused")) {
        const std::string model = key_of(row[header.column("completenessmodelused")]);
        if (model.find("specific") != std::string::npos) share = header.column("completenessspecific");
        if (model.find("specific") == model.find("general"))
            throw refuse("neither of CheckM2's models is named for the genome ", "completenessmodelused");
    }
    return {input.line_number(), genome, std::string(row[share])};
}

/// Without a header, a row is a name, whose blanks may have cut it into cells, and a number.
Entry two_columns(const Row& row, char separator, const TextInput& input) {
    std::size_t last = row.size() - 1;
    while (last > 0 && row[last].empty()) --last;
    Entry entry{input.line_number(), std::string(row[0]), last == 0 ? "" : std::string(row[last])};
    for (std::size_t i = 1; i < last; ++i) {
        if (separator != run_of_blanks || (parse_share(row[i]) && !is_digits(row[i])))
            throw input.error(
                entry.line,
                "expected two columns, genome and share, or a header with a column 'Completeness'");
        entry.genome.append(" ").append(row[i]);
    }
    return entry;
}

Entries read_delimited(TextInput& input) {
    const bool printed = std::ranges::any_of(input.preview(), starts_printed_checkm);
    const char separator = choose_separator(input, printed ? "tab" : "");
    Entries entries;
    Header header;
    // What may say that the values are the shares missing: the file's name, and the lines above the values.
    std::set<std::string> above{std::filesystem::path(input.name()).filename().string()};
    Row row;
    for (std::string line; input.next(line);) {
        if (printed) line = printed_as_tabs(line);
        row.split(line.substr(line.starts_with('#') ? 1 : 0), separator);
        // ALE joins a genome and its value with a colon, which a name may hold too.
        if (const std::size_t colon = line.rfind(':');
            colon < line.size() && separator == run_of_blanks && !is_comment(line) &&
            (heads_missing_share(line.substr(colon)) || parse_share(trim(line.substr(colon + 1)))))
            row.split(std::string(line).replace(colon, 1, "\t"), '\t');
        const bool has_value = std::any_of(row.cells().begin() + 1, row.cells().end(), [](auto cell) {
            return parse_share(cell) || is_failed_count(cell) || read_count(cell) == not_available;
        });
        if (row.filled() == 0 || above.contains(line) || (is_comment(line) && !entries.rows.empty()))
            continue;
        Header next;
        for (const std::string_view cell : row.cells())
            next.keys.push_back(key_of(next.names.emplace_back(cell)));
        if (const std::size_t share = share_column(next);
            share < next.size() && (!is_comment(line) || next.size() <= 2 || separator != run_of_blanks)) {
            entries.heading = next.names[share];
            entries.from_checkm =
                next.column("dataset contamination checkmcontamination checkm2contamination") < next.size();
            header = std::move(next);
        } else if (is_comment(line) || (entries.rows.empty() && !has_value && header.size() < 2)) {
            above.insert(line);
        } else if (!is_among(key_of(row[0]), "total mean average")) {
            const bool by_header = header.size() > 2 || (header.size() == 2 && share_column(header) == 0);
            entries.rows.push_back(by_header ? entry_under(header, row, input)
                                             : two_columns(row, separator, input));
        }
    }
    for (const std::string& text : above) {
        if (!entries.heading.empty() || key_of(text).find("missing") == std::string::npos) continue;
        throw input.error(0, "by " + in_quotes(trim(text)) +
                                 ", the values may be the shares missing, not those found; head them "
                                 "'fraction_missing' or 'completeness'");
    }
    return entries;
}

/// Shares and percentages cannot mix: a 1 among percentages is far more likely a complete genome.
bool holds_percentages(const Entries& entries, const std::vector<double>& values, const TextInput& input) {
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    if (*most <= 1) return false;
    if (*least > 1 || entries.from_checkm) return true;
    const Entry& low = entries.rows[least - values.begin()];
    const Entry& high = entries.rows[most - values.begin()];
    throw input.error(high.line, "genome " + in_quotes(high.genome) + " has " + in_quotes(high.value) +
                                     ", which is too much for a share, but " + in_quotes(low.genome) +
                                     " has " + in_quotes(low.value) +
                                     "; if all are percentages, give --completeness-unit percent");
}

}  // namespace

Completeness read_completeness(TextInput& input, const std::string& unit) {
    const Entries entries = std::ranges::any_of(input.preview(), is_marker_summary)
                                ? read_marker_summaries(input)
                                : read_delimited(input);
    if (entries.rows.empty())
        throw input.error(0, "the file is empty, or has no row with a genome and its completeness");
    const auto refuse = [&](const Entry& entry, const std::string& cause) {
        return input.error(entry.line, "genome " + in_quotes(entry.genome) + ": the completeness " +
                                           in_quotes(entry.value) + " " + cause);
    };
    Completeness completeness;
    std::unordered_set<std::string_view> seen;
    bool all_signed = true;
    const bool missing = heads_missing_share(entries.heading);
    const bool says_percent = missing && (entries.heading.find('%') != std::string::npos ||
                                          key_of(entries.heading).find("percent") != std::string::npos ||
                                          key_of(entries.heading).find("pct") != std::string::npos);
    for (const Entry& entry : entries.rows) {
        const auto value = parse_share(entry.value);
        if (!value) throw refuse(entry, "is not a number");
        if (*value < 0 || *value > 100) throw refuse(entry, "is neither a share nor a percentage");
        if (!seen.insert(entry.genome).second)
            throw input.error(entry.line, "the genome " + in_quotes(entry.genome) + " is named twice");
        all_signed = all_signed && entry.value.ends_with('%');
        completeness.genomes.push_back(entry.genome);
        completeness.shares.push_back(*value);
    }
    completeness.from_percentages =
        unit.empty() ? all_signed || says_percent || holds_percentages(entries, completeness.shares, input)
                     : unit == "percent";
    for (std::size_t i = 0; i < entries.rows.size(); ++i) {
        if (completeness.from_percentages || entries.rows[i].value.ends_with('%'))
            completeness.shares[i] /= 100;
        if (completeness.shares[i] > 1) throw refuse(entries.rows[i], "is above 1");
        if (missing) completeness.shares[i] = 1 - completeness.shares[i];
    }
    return completeness;
}

}  // namespace genetide
