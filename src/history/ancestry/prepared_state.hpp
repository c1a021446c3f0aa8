// One state of a model, laid out for passes over the true copy numbers.
#pragma once

#include <span>
#include <vector>

#include "model/process/coefficients.hpp"

namespace genetide {

/// A genome whose true number of genes is unknown becomes an inner node, whose one child holds its count.
struct PreparedState {
    /// The unknown are the incomplete genomes, those in `missing`, and with an error of annotation all.
    PreparedState(const Model& model, const State& state, std::span<const int> missing = {});

    Tree tree;
    Coefficients coefficients;
    std::vector<int> node_of;  ///< Per node of the state's tree.
};

/// The probability that a family passes the table's filter if the cells of these genomes are unknown.
double observable_share(const Model& model, const State& state, std::span<const int> missing = {});

}  // namespace genetide
