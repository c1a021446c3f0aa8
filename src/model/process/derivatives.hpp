// Derivatives of a log-likelihood, first by the kernel's coefficients and then by the model's parameters.
#pragma once

#include <vector>

#include "model/process/coefficients.hpp"

namespace genetide {

/// In coordinates that stay finite at p = 1 and at q = 0, and that thinning only shifts.
struct BranchDerivative {
    double survival = 0;  ///< By ln(1 - p).
    double growth = 0;    ///< By ln(q / (1 - q)), with gain / q held; or by ln(retention).
    double gain = 0;      ///< By ln(gain), with q held.

    void add(const BranchDerivative& other, double weight = 1) {
        survival += weight * other.survival;
        growth += weight * other.growth;
        gain += weight * other.gain;
    }
};

struct CoefficientDerivatives {
    CoefficientDerivatives() = default;
    explicit CoefficientDerivatives(const Coefficients& shape)
        : classes(shape.classes),
          branches(shape.branches.size() + shape.upper.size()),
          weights(shape.classes) {}

    int classes = 0;
    std::vector<BranchDerivative> branches;
    std::vector<double> weights;  ///< By their logarithms.

    BranchDerivative& at(int slot, int rate_class) { return branches[slot * classes + rate_class]; }
};

/// The chain rule through observed_coefficients, whose result `coefficients` is; see Model::pull_back.
State state_derivatives(const Model& model, const State& state, const Evolution& evolution,
                        const Coefficients& coefficients, CoefficientDerivatives derivatives);

}  // namespace genetide
