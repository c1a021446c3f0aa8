#include "likelihood/patterns.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

namespace genetide {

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
