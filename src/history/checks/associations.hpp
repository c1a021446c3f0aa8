// Which families go with a trait.
//
// A family's square roots of counts are regressed on the trait twice: among the genomes, which shows a gene
// of an old clade, and among the tree's contrasts, which shows a gene that was gained again and again. Each t
// statistic is standardised among the families, so that what the genomes with the trait have in common, such
// as their size or the faults of their assemblies, singles out none. Its p-value is its tail among all
// families and all simulated traits (Storey and Tibshirani 2003). A family gets twice the smaller of the two.
#pragma once

#include <vector>

#include "history/ancestry/results.hpp"
#include "history/checks/trait_null.hpp"
#include "input/table.hpp"

namespace genetide {

/// One for each family that varies among the genomes whose trait is a number. Families move in
/// blocks, for which Benjamini and Hochberg's rule is too lenient. So each q-value is set to the least that
/// it may be: the p-value of the trait's best family among the best of the simulated traits. `traits` is the
/// trait beside its simulated ones.
std::vector<Association> associate(const Table& table, const Tree& tree, const std::vector<double>& trait,
                                   const Eigen::MatrixXf& traits);

/// The fewest changes on the tree that explain a trait of 0 and 1 (Fitch 1971).
int fewest_changes(const Tree& tree, const std::vector<double>& trait);

}  // namespace genetide
