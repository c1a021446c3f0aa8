// The probability that a family passes the table's filter.
#pragma once

#include <span>

#include "model/process/coefficients.hpp"
#include "model/process/derivatives.hpp"
#include "model/process/gene_total.hpp"

namespace genetide {

class Observable {
public:
    /// `coefficients` come from observed_coefficients. The arguments must outlive this.
    Observable(const Observation& observation, const Tree& tree, const Coefficients& coefficients);

    /// For a family of this class whose cells of the genomes in `missing` are unknown. Adds `weight` times
    /// its derivatives to `derivatives`, if given.
    double probability(int rate_class, std::span<const int> missing = {},
                       CoefficientDerivatives* derivatives = nullptr, double weight = 0);

private:
    const Observation& observation_;
    int genomes_;
    GeneTotal total_;
};

}  // namespace genetide
