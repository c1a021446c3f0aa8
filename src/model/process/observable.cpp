#include "model/process/observable.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {

Observable::Observable(const Observation& observation, const Tree& tree, const Coefficients& coefficients)
    : observation_(observation), genomes_(tree.leaf_count), total_(tree, coefficients) {}

double Observable::probability(int rate_class, std::span<const int> missing,
                               CoefficientDerivatives* derivatives, double weight) {
    using Role = GeneTotal::Role;
    const bool two_genomes = observation_.min_genomes >= 2;
    // Two genomes imply two genes.
    const int least = two_genomes && observation_.min_genes <= 2 ? 1 : observation_.min_genes;
    if (least == 0) return 1;

    std::vector<Role> roles(genomes_, Role::counted);
    for (const int genome : missing) roles[genome] = Role::ignored;
    const auto term = [&](int genes, double times) {
        const double value = total_.at_least(genes, rate_class, roles);
        if (derivatives != nullptr) total_.add_derivatives(times * weight, *derivatives);
        return times * value;
    };
    if (!two_genomes) return term(least, 1);

    // Less, for each genome or side, P(it has enough and the others none)
    //   = P(it has enough or another has any) - P(another has any).
    // With least = 1 the first of these is the same for all.
    std::vector<std::vector<int>> groups(genomes_);
    for (int genome = 0; genome < genomes_; ++genome) {
        if (roles[genome] == Role::counted) groups[observation_.group_of(genome)].push_back(genome);
    }
    std::erase(groups, std::vector<int>());
    double sum = term(least, least == 1 ? 1 - static_cast<double>(groups.size()) : 1);
    const double rounding = 1e-13 * std::abs(sum);
    std::ranges::replace(roles, Role::counted, Role::decisive);
    for (const std::vector<int>& group : groups) {
        const auto give = [&](Role role) {
            for (const int genome : group) roles[genome] = role;
        };
        give(Role::counted);
        if (least > 1) sum += term(least, -1);
        give(Role::ignored);
        sum += term(1, 1);
        give(Role::decisive);
    }
    // The likelihood divides by this, so where the terms cancel it must not be too small.
    return std::max(sum, rounding);
}

}  // namespace genetide
