#include <algorithm>
#include <array>

#include "core/text.hpp"
#include "data/names.hpp"
#include "data/tables/grid.hpp"
#include "data/tables/words.hpp"

namespace genetide {
namespace {

bool says_total(const std::string& key) {
    return is_among(key,
                    "total totals grandtotal rowtotal coltotal columntotal totalgenes totalcount totalcounts "
                    "genestotal rowsum rowsums colsum colsums");
}

/// Statistics that no gene or genome is named like.
bool says_statistic(const std::string& key) {
    return says_total(key) || is_among(key,
                                       "sum mean average median variance stdev stddev minimum maximum "
                                       "rowmeans colmeans summe gesamt somme suma totale totaal");
}

/// These also name genes, such as Max and Mad.
bool may_say_statistic(const std::string& key) {
    return says_statistic(key) || is_among(key, "min max sd std se var mad avg cv iqr range count all");
}

bool has_fraction(const Grid& grid, Axis axis, std::size_t line) {
    for (std::size_t position = 0; position < grid.size(across(axis)); ++position) {
        const int cell = grid.at(axis, line, position);
        if (cell <= other_text && is_failed_count(grid.text(cell))) return true;
    }
    return false;
}

/// Marks the statistics among the first of `order`, which runs inwards from an edge of the table.
void mark_edge(const Grid& grid, Axis axis, const std::vector<std::size_t>& order,
               std::vector<bool>& marked) {
    std::size_t block = 0;
    bool certain = false;
    for (; block < order.size(); ++block) {
        const std::string key = key_of(grid.names[axis][order[block]]);
        if (!may_say_statistic(key)) break;
        certain = certain || says_statistic(key) || (block > 0 && has_fraction(grid, axis, order[block]));
    }
    for (std::size_t i = 0; certain && i < block; ++i) marked[order[i]] = true;
}

/// Finds, under any name, a line that holds the sum of the other lines, and one that holds how many of them
/// are above 0. Neither counts the other.
class ContentSearch {
public:
    ContentSearch(const Grid& grid, Axis axis, const std::vector<bool>& left_out)
        : grid_(grid),
          axis_(axis),
          left_out_(left_out),
          sums_(grid.size(across(axis))),
          filled_(sums_.size()) {
        std::vector<std::int64_t> weights(grid.size(axis));
        const int* cell = grid.cells.data();
        for (std::size_t row = 0; row < grid.size(grid_rows); ++row) {
            for (std::size_t column = 0; column < grid.size(grid_columns); ++column, ++cell) {
                const auto [line, position] =
                    axis == grid_rows ? std::pair(row, column) : std::pair(column, row);
                if (*cell == 0 || left_out[line]) continue;
                // A sum may be past the limit of a cell, and is then held as text.
                weights[line] += *cell <= other_text
                                     ? parse_integer(grid.text(*cell)).value_or(0) % 1'000'000'000
                                     : std::max(*cell, 0);
                sums_[position] += std::max(*cell, 0);
                filled_[position] += *cell > 0 ? 1 : 0;
            }
        }
        heaviest_ = std::max_element(weights.begin(), weights.end()) - weights.begin();
    }

    struct Found {
        std::vector<std::size_t> lines;
        std::size_t confirmed = 0;  ///< Positions where two or more other lines are above 0.
        bool varies = false;        ///< Whether the cells above 0 differ.
    };

    /// Only the line with the largest total can be the sum.
    [[nodiscard]] Found find() const {
        for (std::size_t line = 0; line < grid_.size(axis_); ++line) {
            if (line == heaviest_ || left_out_[line]) continue;
            if (Found both = test(heaviest_, line); both.confirmed > 0) return both;
        }
        if (Found sum = test(heaviest_, none); sum.confirmed > 0 && !left_out_[heaviest_]) return sum;
        for (std::size_t line = 0; line < grid_.size(axis_); ++line) {
            if (Found number = test(none, line); number.confirmed > 0 && !left_out_[line]) return number;
        }
        return {};
    }

private:
    static constexpr std::size_t none = std::string::npos;

    [[nodiscard]] Found test(std::size_t sum_line, std::size_t number_line) const {
        Found found;
        int first_value = 0;
        for (std::size_t position = 0; position < sums_.size(); ++position) {
            const auto cell = [&](std::size_t line) {
                return line == none ? other_text : grid_.at(axis_, line, position);
            };
            const int sum = cell(sum_line);
            const int number = cell(number_line);
            const std::int64_t genes = sums_[position] - std::max(sum, 0) - std::max(number, 0);
            const int filled = filled_[position] - (sum > 0 ? 1 : 0) - (number > 0 ? 1 : 0);
            const auto differs = [](int written, std::int64_t value) {
                return (written >= 0 || written == empty_cell) && std::max(written, 0) != value;
            };
            if (differs(sum, genes) || differs(number, filled)) return {};
            if ((sum_line != none && sum <= 0) || (number_line != none && number <= 0)) continue;
            found.confirmed += filled > 1 ? 1 : 0;
            if (first_value == 0) first_value = std::max(sum, number);
            found.varies = found.varies || std::max(sum, number) != first_value;
        }
        for (const std::size_t line : {sum_line, number_line}) {
            if (line != none) found.lines.push_back(line);
        }
        return found;
    }

    const Grid& grid_;
    Axis axis_;
    const std::vector<bool>& left_out_;
    std::vector<std::int64_t> sums_;  ///< By position, of all lines.
    std::vector<int> filled_;
    std::size_t heaviest_ = 0;
};

/// Whether the agreement is more than chance. Among few genomes, one with a doubled genome agrees in many
/// rows of 2, 1, 1.
bool is_convincing(const Grid& grid, Axis axis, const ContentSearch::Found& found) {
    return grid.size(axis) - found.lines.size() > 3 ? found.confirmed >= 5
                                                    : found.confirmed >= 10 && found.varies;
}

}  // namespace

bool hints_at_total(const std::string& name) {
    const std::string key = key_of(name);
    const auto counts_them = [&](std::string_view word) {
        const std::size_t at = key.find(word);
        return at != std::string::npos &&
               is_among(key.substr(0, at) + "_" + key.substr(at + word.size()),
                        "_ n_ no_ nr_ nb_ num_ number_ numberof_ total_ _count _total");
    };
    const std::array words{"genes",   "gene", "proteins", "copies",   "genomes", "genome",
                           "species", "taxa", "strains",  "isolates", "size"};
    return key.empty() || may_say_statistic(key) || std::any_of(words.begin(), words.end(), counts_them);
}

Totals remove_totals(Grid& grid, Axis axis, const std::vector<std::string>& genomes) {
    const std::vector<std::string>& names = grid.names[axis];
    if (names.empty()) return {};
    std::vector<bool> marked(names.size());
    std::vector<std::size_t> order;
    for (std::size_t i = 0; i < names.size(); ++i) {
        marked[i] = says_total(key_of(names[i]));
        order.push_back(i);
    }
    mark_edge(grid, axis, order, marked);
    std::reverse(order.begin(), order.end());
    mark_edge(grid, axis, order, marked);
    Totals totals;
    const ContentSearch::Found found = ContentSearch(grid, axis, marked).find();
    for (const std::size_t line : found.lines) {
        if (match_names(std::span(&names[line], 1), genomes)[0] != no_genome) continue;
        marked[line] = is_convincing(grid, axis, found) || hints_at_total(names[line]);
        if (!marked[line] && found.confirmed >= 3) totals.doubtful.push_back(names[line]);
    }
    totals.removed = grid.remove(axis, marked);
    return totals;
}

}  // namespace genetide
