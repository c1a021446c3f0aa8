// The features of a table that posterior predictive checks compare.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ancestry/results.hpp"
#include "data/table.hpp"

namespace genetide {

struct TableShape {
    std::vector<double> by_size;      ///< Families, in bins of their genes.
    std::vector<double> by_genomes;   ///< Families, in bins of the genomes that have them.
    std::vector<double> genome_size;  ///< Genes, per genome.
};

class ShapeChecks {
public:
    /// The table must outlive this.
    explicit ShapeChecks(const Table& table);

    [[nodiscard]] TableShape empty_shape() const;
    void add(std::span<const int> row, TableShape& shape) const;

    /// The table against simulated ones.
    [[nodiscard]] std::vector<PredictiveCheck> compare(std::span<const TableShape> simulated) const;

private:
    const Table& table_;
    /// The least value of each bin.
    std::vector<std::int64_t> size_bins_;
    std::vector<std::int64_t> genome_bins_;
};

}  // namespace genetide
