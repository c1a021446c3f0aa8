// Predictive p-values: where a family stands among simulated ones.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "history/ancestry/results.hpp"

namespace genetide {

/// How much a family's counts vary over the tree, and how large it is.
struct Variability {
    std::int64_t genes = 0;
    double spread = 0;
};

/// The mean squared independent contrast of the square roots of the counts. Births and deaths add variance in
/// proportion to the count, so that its square root drifts at the same pace in small and large families.
class SpreadMeter {
public:
    explicit SpreadMeter(const Tree& tree);

    Variability measure(std::span<const int> row);

private:
    struct Estimate {
        double mean = 0;
        double variance = 0;  ///< Negative while no genome below has a count.
    };

    const Tree& tree_;
    std::vector<int> postorder_;
    double added_length_;
    std::vector<Estimate> estimates_;
};

class FamilyReference {
public:
    FamilyReference() = default;
    /// Of simulated families. The probabilities are among those that could be in the table.
    FamilyReference(std::vector<Variability> variabilities, std::vector<double> log_probabilities);

    /// Sets the family's p-values, and marks it if one is at most `unusual_below`.
    void judge(const Variability& variability, double log_probability, double unusual_below,
               FamilyResult& family) const;

private:
    /// Simulated families of about one size.
    struct Stratum {
        std::int64_t most_genes = 0;
        std::vector<double> spreads;  ///< Sorted.
    };

    std::vector<Stratum> strata_;
    std::vector<double> log_probabilities_;  ///< Sorted.
};

}  // namespace genetide
