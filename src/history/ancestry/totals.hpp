// Sums over families, and their intervals.
#pragma once

#include <array>
#include <span>

#include "history/ancestry/results.hpp"
#include "likelihood/expectations.hpp"

namespace genetide {

/// Of a sum at one state. Families are independent there, so that both add up.
struct MeanAndVariance {
    double mean = 0;
    double variance = 0;

    MeanAndVariance& operator+=(const MeanAndVariance& other) {
        mean += other.mean;
        variance += other.variance;
        return *this;
    }
};

/// By the places of `quantity`.
using NodeTotals = std::array<MeanAndVariance, quantity::summed>;

/// Adds `copies` families with the same expectations.
void add_families(NodeTotals& totals, const Expectations& family, double copies);
void add_totals(NodeTotals& totals, const NodeTotals& more);

/// Of a whole number whose distribution is known at each of some posterior samples.
MeanAndInterval count_interval(std::span<const MeanAndVariance> samples);

}  // namespace genetide
