// The map from a point to the model's state, and the prior of its coordinates.
#pragma once

#include <array>
#include <vector>

#include "inference/posterior/lengths.hpp"
#include "inference/posterior/topologies.hpp"
#include "input/table.hpp"

namespace genetide {

/// What the data and the prior say about one branch's coordinates, roughly: a symmetric matrix in which only
/// the first row and column are off the diagonal.
struct BranchPrecision {
    std::vector<double> diagonal;
    std::vector<double> first_row;
};

class Parameters {
public:
    /// `genes` is the number in a typical genome, or 0 if the data will not count. It only sets scales.
    /// Throws InputError if the problem has no meaning.
    Parameters(const Problem& problem, int genomes, double genes);

    [[nodiscard]] const Model& model() const { return model_; }
    [[nodiscard]] const Topologies& topologies() const { return topologies_; }
    [[nodiscard]] const Globals& globals() const { return globals_; }
    [[nodiscard]] const Lengths& lengths() const { return lengths_; }
    [[nodiscard]] double genes() const { return genes_; }
    [[nodiscard]] bool has_lengths() const { return !model_.dated && !lengths_.are_fixed(); }
    /// A branch's coordinates are that of its length, if any, and then the transforms of these parameters, by
    /// their places in ParameterTable::per_branch.
    [[nodiscard]] const std::vector<int>& factors() const { return factors_; }
    /// Of a coordinate of a branch, from first_factor on.
    [[nodiscard]] const ModelParameter& factor(int part) const {
        return model_.table.per_branch[factors_[part - first_factor()]];
    }
    [[nodiscard]] int first_factor() const { return has_lengths() ? 1 : 0; }
    [[nodiscard]] int per_branch() const { return first_factor() + static_cast<int>(factors_.size()); }

    /// With factors of their own, the two branches at the root could trade any change between them, and the
    /// root would slide along them. So the second takes the factors of the first, and its own coordinates for
    /// them only follow their prior. Both are no_node where that does not apply.
    [[nodiscard]] std::array<int, 2> sharing_branches(const Tree& tree) const;

    /// All coordinates that have a gradient.
    [[nodiscard]] Selection everything(const Tree& tree) const;

    /// The whole state, with the prior of all coordinates and of the topology.
    [[nodiscard]] GlobalValues values(const Point& point) const;
    /// The reverse.
    [[nodiscard]] Point point_at(const State& state) const;
    /// The derivatives of that prior plus `weight` times a function with these derivatives (see
    /// Model::pull_back).
    [[nodiscard]] std::vector<double> gradient(const Point& point, const State& state,
                                               const Selection& selection, const State& derivatives,
                                               double weight) const;

    /// Of these branches, with the prior raised to `prior_power`. Empty if branches have no coordinates.
    [[nodiscard]] std::vector<BranchPrecision> rough_precisions(const Point& point, const State& state,
                                                                const std::vector<int>& nodes,
                                                                double prior_power = 1) const;
    /// Per selected coordinate, the change of its parameter's transform per unit: 1 but for lengths.
    [[nodiscard]] std::vector<double> relative_derivatives(const Point& point,
                                                           const Selection& selection) const;
    /// Of any global coordinate, very roughly.
    [[nodiscard]] double global_precision() const;
    /// Per selected coordinate, the global parameter that is its standard deviation, or no_parameter.
    [[nodiscard]] std::vector<int> spreads_of(const Selection& selection) const;

    /// With the lengths of `tree` as far as the prior allows, and no variation among branches.
    [[nodiscard]] Point start(Tree tree, Random& random) const;
    /// With the latent classes laid out anew, and without tilts.
    [[nodiscard]] Point with_fresh_classes(Point point, Random& random) const;
    /// Of everything but the topology.
    [[nodiscard]] Point draw_from_prior(Tree tree, Random& random) const;

private:
    [[nodiscard]] BranchPrecision rough_precision(const Point& point, const State& state, int node,
                                                  double reach, double prior_power) const;
    [[nodiscard]] double global_derivative(std::vector<double> x, int coordinate, const State& derivatives,
                                           double weight) const;

    Model model_;
    Topologies topologies_;
    Globals globals_;
    Lengths lengths_;
    double genes_;
    std::vector<int> factors_;
};

/// The number of genes in the table's average genome.
double typical_genome_size(const Table& table);

}  // namespace genetide
