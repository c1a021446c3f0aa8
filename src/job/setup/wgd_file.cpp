#include "job/setup/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "input/names.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/header.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

/// Lines above the header are titles. A near miss of an optional column would lose its values.
Header wgd_header(TextInput& input) {
    const auto& lines = input.preview();
    const auto found = std::ranges::find_if(lines, [](const std::string& line) {
        return !is_comment(line) && key_of(line).find("genomea") != std::string::npos &&
               key_of(line).find("genomeb") != std::string::npos;
    });
    TableOptions options;
    options.header_line = found == lines.end() ? 0 : static_cast<int>(found - lines.begin()) + 1;
    Header header = find_header(input, options);
    for (const char* name : {"genome_a", "genome_b", "k"}) {
        if (!header.has(key_of(name)))
            throw input.error(header.line, fmt::format("there is no column {}; the header needs genome_a, "
                                                       "genome_b and k, and may have age and retention",
                                                       name));
    }
    for (std::size_t i = 0; const std::string& key : header.keys) {
        const std::string column = in_quotes(header.names[i++]);
        if (!key.empty() && std::ranges::count(header.keys, key) > 1)
            throw input.error(header.line, "the column " + column + " is there twice");
        for (const std::string name : {"age", "retention"}) {
            if (!header.has(name) && (key.starts_with(name) || nearest_match(key, {&name, 1})))
                throw input.error(
                    header.line,
                    fmt::format("name the column {} {}, or something else entirely", column, name));
        }
    }
    return header;
}

WgdEvent read_event(const Header& header, const Body& body, const std::string& file,
                    std::span<const std::string> genomes) {
    const auto cell = [&](std::string_view key) {
        return std::string(header.has(key) ? body.row()[header.column(key)] : "");
    };
    const auto genome = [&](const std::string& name) {
        const int match = match_names({&name, 1}, genomes).front();
        if (match == no_genome)
            throw body.error(in_quotes(name) + " is no genome" + did_you_mean(name, genomes));
        return match;
    };
    const auto number = [&](std::string_view key, double most, const char* range) {
        const auto value = read_decimal(cell(key));
        if (is_blank(cell(key)) || cell(key) == "?" || (value && *value >= 0 && *value <= most)) return value;
        throw body.error(
            fmt::format("the {} {} is neither a number {} nor ?", key, in_quotes(cell(key)), range));
    };
    const int copies = read_count(cell("k"));
    if (copies != 2 && copies != 3)
        throw body.error("k is " + in_quotes(cell("k")) +
                         ", and must be 2 for a duplication or 3 for a triplication");
    const int first = genome(cell("genomea"));
    const int second = cell("genomeb").empty() ? first : genome(cell("genomeb"));
    const std::string branch = first == second ? genomes[first] : genomes[first] + " and " + genomes[second];
    const std::string name = cell("event") + cell("name");
    return {{first, second},
            copies,
            number("age", HUGE_VAL, "from 0 up"),
            number("retention", 1, "from 0 to 1"),
            (name.empty() ? "" : name + ", ") + "above " + branch,
            fmt::format("{}, line {}", file, body.line())};
}

}  // namespace

std::vector<WgdEvent> read_wgd_events(const std::string& file, std::span<const std::string> genomes) {
    TextInput input(file);
    const Header header = wgd_header(input);
    std::vector<WgdEvent> events;
    std::vector<std::string> skipped;
    for (Body body(input, header, skipped); body.next();)
        events.push_back(read_event(header, body, input.name(), genomes));
    if (events.empty()) throw input.error(0, "lists no whole-genome duplication");
    return events;
}

}  // namespace genetide
