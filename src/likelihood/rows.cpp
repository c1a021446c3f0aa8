#include "likelihood/rows.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "core/lists.hpp"
#include "core/random.hpp"

namespace genetide {

Rows::Rows(const Table& table) : table_(table) {
    std::unordered_map<std::string_view, int> row_numbers;
    std::map<std::vector<int>, int> gap_numbers;
    std::vector<std::uint64_t> names;
    for (const std::string& genome : table.genomes) names.push_back(hash_bytes(0, genome));
    for (int family = 0; family < table.family_count(); ++family) {
        const auto cells = table.row(family);
        const std::string_view bytes(reinterpret_cast<const char*>(cells.data()), cells.size_bytes());
        const auto [known, is_new] = row_numbers.try_emplace(bytes, size());
        if (is_new) {
            Row row{.family = family};
            std::vector<int> missing;
            for (int genome = 0; genome < genomes(); ++genome) {
                if (cells[genome] == missing_count) missing.push_back(genome);
                row.total += std::max(cells[genome], 0);
                row.key += mix_bits(mix_bits(names[genome]) + cells[genome]);
                row.largest = std::max(row.largest, cells[genome]);
            }
            row.gap = gap_numbers.try_emplace(missing, gaps_.size()).first->second;
            if (row.gap == gaps_.size()) gaps_.push_back({missing, 0});
            rows_.push_back(row);
        }
        of_family_.push_back(known->second);
        rows_[known->second].families += 1;
        gaps_[rows_[known->second].gap].families += 1;
    }
}

std::vector<int> Rows::genomes_with_gaps() const {
    std::vector<int> all;
    for (const Gap& gap : gaps_) all.insert(all.end(), gap.genomes.begin(), gap.genomes.end());
    return sorted_set(std::move(all));
}

std::vector<int> highest_bounds(std::span<const int> bounds, const Rows& rows) {
    std::vector<int> highest(rows.size());
    for (std::size_t i = 0; i < bounds.size(); ++i)
        highest[i % rows.size()] = std::max(highest[i % rows.size()], bounds[i]);
    return highest;
}

std::vector<std::vector<int>> cut_into_shards(std::span<const int> rows, std::span<const double> cost_of_row,
                                              double most_cost) {
    double total = 0;
    for (const int row : rows) total += cost_of_row[row];
    const double even_cost = total / std::ceil(total / most_cost);
    std::vector<std::vector<int>> shards;
    double cost = 0;
    for (const int row : rows) {
        if (shards.empty() || cost >= even_cost || shards.back().size() == most_rows_in_shard) {
            shards.emplace_back();
            cost = 0;
        }
        shards.back().push_back(row);
        cost += cost_of_row[row];
    }
    return shards;
}

Patterns leaf_patterns(const Rows& rows, std::span<const int> shard, int genome) {
    std::vector<int> cells(shard.size(), missing_count);
    if (genome < rows.genomes())
        std::ranges::transform(shard, cells.begin(), [&](int row) { return rows.counts(row)[genome]; });
    std::vector<PatternId> of_count(std::ranges::max(cells) - missing_count + 1);
    for (const int cell : cells) of_count[cell - missing_count] = 1;
    Patterns result;
    for (int i = 0; i < of_count.size(); ++i) {
        if (std::exchange(of_count[i], result.counts.size()) != 0) result.counts.push_back(i + missing_count);
    }
    result.of_row.resize(cells.size());
    std::ranges::transform(cells, result.of_row.begin(),
                           [&](int cell) { return of_count[cell - missing_count]; });
    return result;
}

void pair_patterns(const Patterns& left, const Patterns& right, Patterns& result) {
    // Pattern numbers plus one: by the pair itself if there are few, else in an open hash table.
    std::array<PatternId, 8 * most_rows_in_shard> table;      // NOLINT(*-member-init): only a part is used.
    std::array<PatternPair, most_rows_in_shard + 2> sources;  // NOLINT(*-member-init)
    const std::size_t rows = left.of_row.size();
    const std::size_t rights = right.size();
    const auto size = static_cast<std::uint32_t>(std::bit_ceil(8 * rows));
    const bool is_direct = left.size() * rights <= size;
    const int shift = 32 - std::countr_zero(size);
    std::fill_n(table.begin(), is_direct ? left.size() * rights : size, 0);
    result.of_row.resize(rows);
    std::size_t count = 0;
    // Whether a pair is new cannot be predicted, so nothing branches on it.
    for (std::size_t row = 0; row < rows; ++row) {
        const PatternPair pair{left.of_row[row], right.of_row[row]};
        std::uint32_t place = pair.left * rights + pair.right;
        if (!is_direct) {
            const auto key = std::bit_cast<std::uint32_t>(pair);
            sources[0] = pair;  // An empty place then matches.
            place = (key * 0x9e3779b1U) >> shift;
            while (std::bit_cast<std::uint32_t>(sources[table[place]]) != key)
                place = (place + 1) & (size - 1);
        }
        const auto is_new = static_cast<std::size_t>(table[place] == 0);
        sources[count + 1] = pair;
        count += is_new;
        table[place] += is_new * count;
        result.of_row[row] = table[place] - 1;
    }
    result.sources.assign(sources.begin() + 1, sources.begin() + 1 + count);
}

}  // namespace genetide
