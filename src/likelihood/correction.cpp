#include "likelihood/correction.hpp"

#include <cmath>
#include <limits>

#include "model/process/observable.hpp"

namespace genetide {

Correction correction(const Rows& rows, const Observation& observation, const Tree& tree,
                      const Coefficients& coefficients, CoefficientDerivatives* derivatives,
                      const StopSignal& stop) {
    Observable observable(observation, tree, coefficients);
    Correction result;
    StopCheck check(stop);
    std::vector<double> parts(coefficients.classes);
    for (const Rows::Gap& gap : rows.gaps()) {
        // The derivatives of each class's probability are found with it, before their factor is known.
        CoefficientDerivatives own =
            derivatives == nullptr ? CoefficientDerivatives() : CoefficientDerivatives(coefficients);
        double mixed = 0;
        for (int k = 0; k < coefficients.classes; ++k) {
            const double weight = coefficients.weights[k];
            parts[k] = weight * observable.probability(k, gap.genomes,
                                                       derivatives == nullptr ? nullptr : &own, weight);
            mixed += parts[k];
            check.after(100.0 * tree.size());
        }
        // Where no family can be observed, the table is impossible.
        result.of_gap.push_back(mixed > 0 ? -std::log(mixed) : -std::numeric_limits<double>::infinity());
        result.total += gap.families * result.of_gap.back();
        if (derivatives == nullptr || !(mixed > 0)) continue;
        for (std::size_t i = 0; i < own.branches.size(); ++i)
            derivatives->branches[i].add(own.branches[i], -gap.families / mixed);
        for (int k = 0; k < coefficients.classes; ++k)
            derivatives->weights[k] -= gap.families * parts[k] / mixed;
    }
    return result;
}

}  // namespace genetide
