// Below a node many rows have the same counts. Each such pattern is computed once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "likelihood/rows.hpp"

namespace genetide {

using PatternId = std::uint16_t;
constexpr std::size_t most_rows_in_shard = 4096;

struct PatternPair {
    PatternId left;
    PatternId right;
};

/// Of one node in one shard. They are numbered from the rows alone, whatever the tree was before.
struct Patterns {
    std::vector<PatternId> of_row;
    std::vector<PatternPair> sources;  ///< Of an inner node: per pattern, those of its two parts.
    std::vector<int> counts;           ///< Of a leaf: per pattern.

    [[nodiscard]] int size() const { return static_cast<int>(sources.size() + counts.size()); }
};

/// By rising count, so missing_count comes first. A genome beyond the table's has only missing cells.
Patterns leaf_patterns(const Rows& rows, std::span<const int> shard, int genome);

/// In the order of their first rows.
void pair_patterns(const Patterns& left, const Patterns& right, Patterns& result);

}  // namespace genetide
