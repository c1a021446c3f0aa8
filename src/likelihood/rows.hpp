// A table as the kernels see it: each distinct row once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "input/table.hpp"

namespace genetide {

class Rows {
public:
    /// Rows with the same missing cells.
    struct Gap {
        std::vector<int> genomes;
        double families = 0;
    };

    struct Row {
        int family = 0;  ///< The first that has it.
        double families = 0;
        int total = 0;
        int largest = 0;
        int gap = 0;
        /// A hash of the counts by the genomes' names, to sort rows whatever the order of the table.
        std::uint64_t key = 0;
    };

    /// The table must outlive this.
    explicit Rows(const Table& table);

    [[nodiscard]] int size() const { return static_cast<int>(rows_.size()); }
    [[nodiscard]] const Table& table() const { return table_; }
    [[nodiscard]] int genomes() const { return table_.genome_count(); }
    const Row& operator[](int row) const { return rows_[row]; }
    [[nodiscard]] std::span<const int> counts(int row) const { return table_.row(rows_[row].family); }
    [[nodiscard]] const std::vector<int>& of_family() const { return of_family_; }
    [[nodiscard]] const std::vector<Gap>& gaps() const { return gaps_; }
    /// Those with a missing cell in any row.
    [[nodiscard]] std::vector<int> genomes_with_gaps() const;

private:
    const Table& table_;
    std::vector<Row> rows_;
    std::vector<int> of_family_;
    std::vector<Gap> gaps_;
};

/// Per row, the highest in several lists of bounds that follow each other.
std::vector<int> highest_bounds(std::span<const int> bounds, const Rows& rows);

/// Cuts rows, in their order, into shards that cost at most about `most_cost` each.
std::vector<std::vector<int>> cut_into_shards(std::span<const int> rows, std::span<const double> cost_of_row,
                                              double most_cost);

// Below a node many rows have the same counts. Each such pattern is computed once.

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
