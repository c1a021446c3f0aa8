// The condition that every family of the table passed its filter.
#pragma once

#include <vector>

#include "core/parallel.hpp"
#include "likelihood/rows.hpp"
#include "model/process/derivatives.hpp"

namespace genetide {

struct Correction {
    std::vector<double> of_gap;  ///< -ln P(observable), for a family with each of the rows' gaps.
    double total = 0;
};

/// Adds the derivatives of the total to `derivatives`, if given.
Correction correction(const Rows& rows, const Observation& observation, const Tree& tree,
                      const Coefficients& coefficients, CoefficientDerivatives* derivatives = nullptr,
                      const StopSignal& stop = {});

}  // namespace genetide
