// A table as the kernels see it: each distinct row once.
#pragma once

#include <span>
#include <vector>

#include "data/table.hpp"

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

}  // namespace genetide
