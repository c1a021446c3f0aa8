#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "input/names.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/readers.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

bool says_statistic(const std::string& name) {
    return is_among(key_of(name),
                    "total totals grandtotal rowtotal coltotal columntotal totalgenes totalcount totalcounts "
                    "genestotal rowsum rowsums colsum colsums sum summe gesamt somme totale totaal mean "
                    "average median variance stdev stddev minimum maximum rowmeans colmeans");
}

/// These also name genes, such as Max and Mad.
bool may_say_statistic(const std::string& name) {
    return says_statistic(name) ||
           is_among(key_of(name), "min max sd std se var mad avg cv iqr range count all");
}

/// The numbers of the names of statistics. Those that could name genes count only beside one that cannot.
std::set<int> named_statistics(const std::vector<std::string>& names) {
    std::set<int> found;
    for (int i = 0; i < names.size(); ++i) {
        if (found.contains(i) || !says_statistic(names[i])) continue;
        for (int k = i; k < names.size() && may_say_statistic(names[k]); ++k) found.insert(k);
        for (int k = i; k >= 0 && may_say_statistic(names[k]); --k) found.insert(k);
    }
    return found;
}

/// Among the rows or the columns ("lines"), one that is the sum of the others, and one that says how many of
/// those are above 0. Neither counts the other. With them comes the total of each position that has two or
/// more lines above 0, as only those are evidence.
std::pair<std::set<int>, std::multiset<int>> totals_by_content(const Table& written, bool rows) {
    const int lines = rows ? written.family_count() : written.genome_count();
    const int none = lines;
    std::vector<std::int64_t> weights(lines);
    std::vector<std::int64_t> sums(rows ? written.genome_count() : written.family_count());
    std::vector<int> filled(sums.size());
    for (int row = 0; row < written.family_count(); ++row) {
        for (int column = 0; const int cell : written.row(row)) {
            const auto [line, position] = rows ? std::pair(row, column++) : std::pair(column++, row);
            weights[line] += std::max(cell, 0);
            sums[position] += std::max(cell, 0);
            filled[position] += cell > 0 ? 1 : 0;
        }
    }
    const auto cell = [&](int line, int position) {
        const int count = line == none ? 0 : written.row(rows ? line : position)[rows ? position : line];
        return count == empty_cell ? 0 : count;
    };
    // Only the line with the most genes can be the sum.
    for (const int sum_line : {static_cast<int>(std::ranges::max_element(weights) - weights.begin()), none}) {
        for (int number_line = 0; number_line <= none; ++number_line) {
            std::multiset<int> totals;
            bool agrees = number_line != sum_line;
            for (int at = 0; agrees && at < sums.size(); ++at) {
                const int sum = cell(sum_line, at);
                const int number = cell(number_line, at);
                if (sum < 0 || number < 0) continue;
                const int others = filled[at] - (sum > 0 ? 1 : 0) - (number > 0 ? 1 : 0);
                agrees = (sum_line == none || 2 * sum + number == sums[at]) &&
                         (number_line == none || number == others);
                if (others > 1) totals.insert(std::max(sum, number));
            }
            std::set<int> found{sum_line, number_line};
            found.erase(none);
            if (agrees && !totals.empty()) return {found, totals};
        }
    }
    return {};
}

}  // namespace

bool hints_at_total(const std::string& name) {
    const std::string key = key_of(name);
    for (const std::string_view start : {"", "n", "no", "nr", "nb", "num", "number", "numberof", "total"}) {
        if (key.starts_with(start) && is_among(key.substr(start.size()),
                                               "gene genes genecount proteins copies genome genomes "
                                               "genomecount species speciescount taxa strains isolates size"))
            return true;
    }
    return key.empty() || may_say_statistic(name);
}

void remove_totals(Table& written, const TableOptions& options, std::vector<std::string>& notes) {
    const auto remove = [&](bool rows, const std::set<int>& lines) {
        if (lines.empty()) return;
        const std::vector<std::string>& names = rows ? written.families : written.genomes;
        const auto removed = picked(names, lines);
        const auto kept = numbers_where(names.size(), [&](int line) { return !lines.contains(line); });
        written = rows ? select_families(written, kept) : select_genomes(written, kept);
        notes.push_back(fmt::format("left out the summary {}{} {} (--keep-totals)", rows ? "row" : "column",
                                    removed.size() > 1 ? "s" : "", list_some(removed)));
    };
    remove(true, named_statistics(written.families));
    remove(false, named_statistics(written.genomes));
    for (const bool rows : {true, false}) {
        const std::vector<std::string>& names = rows ? written.families : written.genomes;
        const auto [lines, totals] = totals_by_content(written, rows);
        // Among few genomes, one that has doubled agrees with the sum in many rows of 2, 1, 1.
        const bool beyond_chance = names.size() > lines.size() + 3
                                       ? totals.size() >= 5
                                       : totals.size() >= 10 && *totals.begin() < *totals.rbegin();
        std::set<int> sure;
        for (const int line : lines) {
            if (match_names({&names[line], 1}, options.known_genomes)[0] != no_genome ||
                std::ranges::count(options.count_columns, names[line]) > 0)
                continue;
            if (beyond_chance || hints_at_total(names[line])) {
                sure.insert(line);
            } else if (totals.size() >= 3) {
                notes.push_back(fmt::format("Warning: kept the {} {}, though it may be a total of the others",
                                            rows ? "row" : "column", in_quotes(names[line])));
            }
        }
        remove(rows, sure);
    }
}

}  // namespace genetide
