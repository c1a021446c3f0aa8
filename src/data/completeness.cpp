#include "data/completeness.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <optional>
#include <unordered_set>

#include "core/text.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/separator.hpp"
#include "data/tables/words.hpp"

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
    if (cell.ends_with('%')) cell = trim(cell.substr(0, cell.size() - 1));
    std::string text(cell);
    std::replace(text.begin(), text.end(), ',', '.');
    return parse_number(text);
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

/// The table that CheckM prints: lined up with blanks, which its headings and lineages hold too. Two or more
/// separate the headings, and from the completeness on, each value is one word.
Entries read_printed_checkm(TextInput& input) {
    Entries entries{{}, true};
    std::size_t from_end = 0;  // 0 outside the table.
    bool in_rows = false;
    Row row;
    for (std::string line; input.next(line);) {
        row.split(line, run_of_blanks);
        if (starts_printed_checkm(line)) {
            from_end = 0;
            in_rows = false;
            for (std::size_t at = line.find("  Completeness  ");
                 (at = line.find_first_not_of(' ', at)) < line.size(); at = line.find("  ", at))
                ++from_end;
        } else if (row[0].starts_with("---")) {
            if (in_rows) from_end = 0;
        } else if (from_end > 0 && row.filled() > 0 && !row[0].starts_with('[')) {
            in_rows = true;
            entries.rows.push_back(
                {input.line_number(), std::string(row[0]),
                 std::string(row[row.size() > from_end ? row.size() - from_end : row.size()])});
        }
    }
    return entries;
}

struct ShareColumns {
    std::size_t genome = 0;
    std::size_t share = 1;
    bool from_checkm = false;
    /// CheckM2 may give the estimates of both its models, and name the one that it trusts.
    std::optional<std::size_t> specific_share;
    std::optional<std::size_t> model_used;
    std::optional<std::size_t> busco_dataset;

    [[nodiscard]] Entry entry(const Row& row, const TextInput& input) const {
        const auto refuse = [&](const std::string& cause, std::size_t column) {
            return input.error(input.line_number(),
                               cause + in_quotes(row[genome]) + ": " + in_quotes(row[column]));
        };
        if (busco_dataset && !parse_share(row[share]) && !row[*busco_dataset].empty())
            throw refuse("BUSCO has no result for the genome ", *busco_dataset);
        std::size_t column = share;
        if (specific_share && model_used) {
            const std::string model = key_of(row[*model_used]);
            if (model.find("specific") != std::string::npos) {
                column = *specific_share;
            } else if (model.find("general") == std::string::npos) {
                throw refuse("neither of CheckM2's models is named for the genome ", *model_used);
            }
        }
        return {input.line_number(), std::string(row[genome]), std::string(row[column])};
    }
};

std::optional<ShareColumns> headed_columns(const Row& row) {
    const auto find = [&](const auto& fits) -> std::optional<std::size_t> {
        for (std::size_t i = 0; i < row.size(); ++i) {
            if (fits(key_of(row[i]))) return i;
        }
        return std::nullopt;
    };
    const auto named = [&](std::string_view keys) {
        return find([&](const std::string& key) { return is_among(key, keys); });
    };
    const auto plain = named("completeness checkmcompleteness checkm2completeness share sharefound");
    const auto dataset = named("inputfile") ? named("dataset") : std::nullopt;
    auto share = plain;
    if (!share) share = named("completenessgeneral");
    if (!share) share = named("completenessspecific");
    if (!share && (dataset || named("fragmented"))) share = named("complete");
    if (!share) share = find(heads_missing_share);
    if (!share || row.filled() < 2) return std::nullopt;
    const auto genome = find([](const std::string& key) {
        return heads_genomes(key) || is_among(key, "name id accession inputfile");
    });
    return ShareColumns{
        genome.value_or(*share == 0 ? 1 : 0),
        *share,
        dataset || find([](const std::string& key) { return key.ends_with("contamination"); }),
        plain ? std::nullopt : named("completenessspecific"),
        named("completenessmodelused"),
        dataset};
}

/// Without a header, a row is a name, whose blanks may have cut it into cells, and a number.
Entry two_columns(const Row& row, char separator, const TextInput& input) {
    std::size_t last = row.size() - 1;
    while (last > 0 && row[last].empty()) --last;
    Entry entry{input.line_number(), std::string(row[0]), last == 0 ? "" : std::string(row[last])};
    for (std::size_t i = 1; i < last; ++i) {
        if (separator != run_of_blanks ||
            parse_share(row[i]).value_or(0) != std::floor(parse_share(row[i]).value_or(0))) {
            throw input.error(
                entry.line,
                "expected two columns, genome and share, or a header with a column 'Completeness'");
        }
        entry.genome.append(" ").append(row[i]);
    }
    return entry;
}

/// ALE joins a genome and its value with a colon, which a name may hold too.
void split_at_last_colon(std::string line, char separator, Row& row) {
    const std::size_t colon = line.rfind(':');
    if (colon == std::string::npos || (separator != run_of_blanks && row.filled() > 1)) return;
    const std::string_view value = trim(std::string_view(line).substr(colon + 1));
    if (parse_share(value) || heads_missing_share(value)) row.split(line.replace(colon, 1, "\t"), '\t');
}

/// The heading in a line such as "fraction_missing" or "# genome fraction_missing"; else empty.
std::string loose_heading(std::string_view line) {
    Row words;
    words.split(line.substr(std::min(line.find_first_not_of("# "), line.size())), run_of_blanks);
    const bool alone = heads_missing_share(line);
    return std::string(alone                                                              ? line
                       : heads_genomes(key_of(words[0])) && heads_missing_share(words[1]) ? words[1]
                                                                                          : "");
}

Entries read_delimited(TextInput& input) {
    const char separator = choose_separator(input);
    Entries entries;
    std::optional<ShareColumns> columns;
    // What suggests, without saying it, that the values are the shares missing.
    const auto mentions_missing = [](std::string_view text) {
        return key_of(text).find("fractionmissing") != std::string::npos ||
               key_of(text).find("missingfraction") != std::string::npos;
    };
    std::string doubt =
        mentions_missing(std::filesystem::path(input.name()).filename().string()) ? "its name" : "";
    Row row;
    for (std::string line; input.next(line);) {
        row.split(line, separator);
        if (heads_missing_share(entries.heading) || mentions_missing(line))
            split_at_last_colon(line, separator, row);
        if (entries.rows.empty() && !columns) {
            if ((!is_comment(line) || separator != run_of_blanks) && !heads_missing_share(line) &&
                (columns = headed_columns(row))) {
                entries.heading = row[columns->share];
                continue;
            }
            if (entries.heading.empty()) entries.heading = loose_heading(line);
            if (mentions_missing(line) || (!is_comment(line) && row.filled() == 2 &&
                                           key_of(row[1]).find("missing") != std::string::npos))
                doubt = "its line " + in_quotes(trim(line));
        }
        if (row.filled() == 0 || is_comment(line)) continue;
        const bool has_value =
            std::any_of(row.cells().begin() + 1, row.cells().end(), [](std::string_view cell) {
                return parse_share(cell) || is_failed_count(cell) || read_count(cell) == not_available;
            });
        if (entries.rows.empty() && !has_value && (!columns || row[columns->genome].empty()))
            continue;  // A title or a header.
        if (columns && (separator != run_of_blanks || columns->from_checkm || columns->share != 1)) {
            entries.rows.push_back(columns->entry(row, input));
        } else {
            entries.rows.push_back(two_columns(row, separator, input));
        }
        if (is_among(key_of(entries.rows.back().genome), "total mean average")) entries.rows.pop_back();
    }
    if (!doubt.empty() && entries.heading.empty()) {
        throw input.error(0, "by " + doubt +
                                 ", the values may be the shares missing, not those found; head them "
                                 "'fraction_missing' or 'completeness'");
    }
    entries.from_checkm = columns && columns->from_checkm;
    return entries;
}

Entries read_entries(TextInput& input) {
    const auto& lines = input.preview();
    return std::any_of(lines.begin(), lines.end(), starts_printed_checkm) ? read_printed_checkm(input)
                                                                          : read_delimited(input);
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
    const Entries entries = read_entries(input);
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
