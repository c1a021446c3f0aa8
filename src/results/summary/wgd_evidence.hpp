// The evidence that a whole-genome duplication left any copies.
#pragma once

#include <string>
#include <vector>

#include "results/summary/summary.hpp"

namespace genetide {

struct WgdEvidence {
    std::string name;  ///< Such as wgd1.
    std::string event;
    const Parameter* retention = nullptr;
    double log10_bayes_factor = 0;  ///< Against a retention of 0.
    bool is_supported = false;
    std::string verdict;

    [[nodiscard]] std::string in_words() const;
};

/// Of the events whose retention was sampled.
std::vector<WgdEvidence> wgd_evidence(const Summary& summary);

/// The logarithm of the density at 0 of the normal distribution, cut there, that has this mean and standard
/// deviation, after that of the uncut one is multiplied by `widening`.
double log_density_at_zero(double mean, double deviation, double widening = 1);

}  // namespace genetide
