// The probability that a family passes the table's filter.
#pragma once

#include <span>
#include <vector>

#include "model/coefficients.hpp"
#include "model/gene_total.hpp"
#include "model/slopes.hpp"

namespace genetide {

class Observable {
public:
    /// `coefficients` come from observed_coefficients. The arguments must outlive this.
    Observable(const Observation& observation, const Tree& tree, const Coefficients& coefficients);

    /// For a family of this class whose cells of the genomes in `missing` are unknown.
    double probability(int rate_class, std::span<const int> missing = {});

    /// Adds `weight` times the derivatives of the same probability, and returns it.
    double add_slopes(int rate_class, double weight, CoefficientSlopes& slopes,
                      std::span<const int> missing = {});

private:
    double evaluate(int rate_class, std::span<const int> missing, double weight, CoefficientSlopes* slopes);

    const Observation& observation_;
    int genomes_;
    GeneTotal total_;
};

}  // namespace genetide
