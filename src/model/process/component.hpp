// One part of a model. Its constructor declares its parameters and its traits in the model;
// docs/architecture.md shows how to add one.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/prior/priors.hpp"
#include "model/process/model.hpp"

namespace genetide {

/// A number with a prior of its own, from which a global parameter follows:
///     parameter = variate * unit * (parameter `times`) / (parameter `per`).
struct Variate {
    std::string name;
    Distribution prior;
    double typical = 1;
    int parameter = no_parameter;
    double unit = 1;
    int times = no_parameter;
    int per = no_parameter;
    /// Variates with the same stick are fractions of what the earlier ones have left of it, and their pieces
    /// take their place in the formula. A stick goes by the first parameter that is made from it.
    int stick = no_parameter;
    int below = no_parameter;  ///< The prior is cut where the parameter reaches this one.
    int rivals =
        no_parameter;  ///< Variates with the same number here can stand in for each other, by their sum.
};

struct PriorContext {
    const Model& model;
    const Priors& priors;
    const Tree& tree;  ///< If it is dated.
    double height;     ///< Of that.
};

class Component {
public:
    Component() = default;
    Component(const Component&) = delete;
    Component& operator=(const Component&) = delete;
    virtual ~Component() = default;

    /// Changes what the earlier components have filled in.
    virtual void fill(const State& /*state*/, Evolution& /*evolution*/) const {}
    /// The reverse of `fill`: adds to the derivatives of its parameters, and leaves in `derivatives` those of
    /// what it was handed. `evolution` is what all components have made of `state`.
    virtual void pull_back(const State& /*state*/, const Evolution& /*evolution*/, Evolution& /*derivatives*/,
                           State& /*by*/) const {}

    /// For those of its parameters that ModelParameter::prior cannot describe. Throws InputError if the
    /// priors leave them no room.
    virtual void add_variates(const PriorContext& /*context*/, std::vector<Variate>& /*variates*/) const {}
    /// Sets the globals that only summarise others.
    virtual void derive(std::span<double> /*globals*/) const {}
    /// Gives interchangeable classes the numbers of those in `pivot` that they resemble most, whatever
    /// numbers they had. Without a pivot they get a standard order.
    virtual void relabel(std::span<double> /*globals*/, std::span<const double> /*pivot*/) const {}
};

/// Three parameters in the order of rate_kinds, with the zeros and ties of the model's process. `first` is
/// the place that they are to have. Those that are left to estimate are copies of `estimated`.
std::array<ModelParameter, 3> rate_parameters(const Model& model, int first, const std::string& prefix,
                                              const ModelParameter& estimated, bool are_factors);

/// Duplication and transfer among the three rates from `first`, relative to their loss unless the priors say
/// otherwise.
void add_rate_variates(const PriorContext& context, int first, std::vector<Variate>& variates);

Distribution beta_distribution(double alpha, double beta);

/// The fraction that the k-th of so many symmetric Dirichlet shares takes of the rest: a stick broken at
/// independent beta fractions.
Distribution stick_fraction(int k, int pieces, double concentration);

// The makers of the components, for components/list.cpp.
using ComponentMaker = std::shared_ptr<const Component>(Model&);
ComponentMaker dated_clock, common_rates, gamma_families, rate_groups, lognormal_families, equilibrium_root,
    poisson_root, negative_binomial_root, heavy_tailed_root, stem_root, clade_rates, free_branch_rates,
    branch_rates_by_family, growth_limit, genome_duplications, annotation_error;

/// Per node, the share of its tilts that takes effect under branch rates by family.
std::vector<double> tilt_reaches(const Tree& tree);

}  // namespace genetide
