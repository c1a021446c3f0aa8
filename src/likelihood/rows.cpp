#include "likelihood/rows.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>
#include <unordered_map>

#include "core/lists.hpp"
#include "core/random.hpp"
#include "likelihood/patterns.hpp"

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

}  // namespace genetide
