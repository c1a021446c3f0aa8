// The features of a table that posterior predictive checks compare.
#pragma once

#include <span>
#include <vector>

#include <bitset>
#include "history/ancestry/results.hpp"
#include "input/table.hpp"

namespace genetide {

struct TableShape {
    std::vector<double> by_size;      ///< Families, in bins of their genes.
    std::vector<double> by_genomes;   ///< Families, in bins of the genomes that have them.
    std::vector<double> genome_size;  ///< Genes, per genome.
    std::vector<double> shared;       ///< Families, per pair of genomes: 1 and 0, 2 and 0, 2 and 1, ...
};

class ShapeChecks {
public:
    /// The table must outlive this.
    explicit ShapeChecks(const Table& table);

    /// Takes the rows of one table.
    class Tally {
    public:
        explicit Tally(const ShapeChecks& checks);
        void add(std::span<const int> row);
        TableShape finish();

    private:
        void count_pairs();

        const ShapeChecks& checks_;
        TableShape shape_;
        std::vector<std::bitset<512>> present_;  ///< Per genome, in the rows since pairs were last counted.
        std::size_t pending_ = 0;
    };

    /// The table against simulated ones.
    [[nodiscard]] std::vector<PredictiveCheck> compare(std::span<const TableShape> simulated) const;

private:
    const Table& table_;
    /// The least value of each bin.
    std::vector<std::int64_t> size_bins_;
    std::vector<std::int64_t> genome_bins_;
};

}  // namespace genetide
