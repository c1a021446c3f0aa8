#include "setup/wgd_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "data/names.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/separator.hpp"
#include "data/tables/words.hpp"

namespace genetide {
namespace {

class WgdReader {
public:
    WgdReader(const std::string& file, std::span<const std::string> genomes)
        : input_(file), genomes_(genomes) {}

    std::vector<WgdEvent> read() {
        const char separator = choose_separator(input_);
        std::vector<WgdEvent> events;
        for (std::string line; input_.next(line);) {
            row_.split(line, separator);
            if (row_.filled() == 0 || is_comment(line)) continue;
            if (columns_.empty()) {
                read_header();
            } else {
                events.push_back(read_event());
            }
        }
        if (events.empty()) throw input_.error(0, "lists no whole-genome duplication");
        return events;
    }

private:
    [[nodiscard]] InputError error(const std::string& cause) const {
        return input_.error(input_.line_number(), cause);
    }

    void read_header() {
        const std::vector<std::string> optional{"age", "retention"};
        for (std::size_t i = 0; i < row_.size(); ++i) {
            const std::string key = key_of(row_[i]);
            if (!columns_.emplace(key, i).second && !key.empty())
                throw error("the column " + in_quotes(row_[i]) + " is there twice");
        }
        for (const char* name : {"genome_a", "genome_b", "k"}) {
            if (!columns_.contains(key_of(name)))
                throw error(
                    fmt::format("there is no column {}; the header needs genome_a, genome_b and k, and may "
                                "have age and retention",
                                name));
        }
        for (const auto& [key, column] : columns_) {
            for (const std::string& name : optional) {
                if (!columns_.contains(name) && (key.starts_with(name) || nearest_match(key, {&name, 1})))
                    throw error(fmt::format("name the column {} {}, or something else entirely",
                                            in_quotes(row_[column]), name));
            }
        }
    }

    [[nodiscard]] std::string cell(const std::string& key) const {
        return columns_.contains(key) ? std::string(row_[columns_.at(key)]) : "";
    }

    [[nodiscard]] int genome(const std::string& name) const {
        const int match = match_names({&name, 1}, genomes_).front();
        if (match == no_genome) throw error(in_quotes(name) + " is no genome" + did_you_mean(name, genomes_));
        return match;
    }

    [[nodiscard]] std::optional<double> number(const std::string& key, double most, const char* range) const {
        std::string text = cell(key);
        if (const int kind = read_count(text); kind < 0 && kind != other_text) return std::nullopt;
        std::ranges::replace(text, ',', '.');
        const auto value = parse_number(text);
        if (!value || *value < 0 || *value > most)
            throw error(
                fmt::format("the {} {} is neither a number {} nor ?", key, in_quotes(cell(key)), range));
        return value;
    }

    [[nodiscard]] WgdEvent read_event() const {
        const int copies = read_count(cell("k"));
        if (copies != 2 && copies != 3)
            throw error("k is " + in_quotes(cell("k")) +
                        ", and must be 2 for a duplication or 3 for a triplication");
        const int first = genome(cell("genomea"));
        const int second = cell("genomeb").empty() ? first : genome(cell("genomeb"));
        const std::string branch =
            first == second ? genomes_[first] : genomes_[first] + " and " + genomes_[second];
        const std::string name = cell("event") + cell("name");
        return {{first, second},
                copies,
                number("age", HUGE_VAL, "from 0 up"),
                number("retention", 1, "from 0 to 1"),
                (name.empty() ? "" : name + ", ") + "above " + branch,
                fmt::format("{}, line {}", input_.name(), input_.line_number())};
    }

    TextInput input_;
    std::span<const std::string> genomes_;
    Row row_;
    std::map<std::string, std::size_t> columns_;
};

}  // namespace

std::vector<WgdEvent> read_wgd_events(const std::string& file, std::span<const std::string> genomes) {
    return WgdReader(file, genomes).read();
}

}  // namespace genetide
