// The number of genes that a family has at the root.
#include <fmt/format.h>

#include "genetide/error.hpp"
#include "model/component.hpp"

namespace genetide {
namespace {

/// The stationary distribution of each class: mean transfer / (loss - duplication), and dispersion
/// duplication / (loss - duplication).
class EquilibriumRoot : public Component {
public:
    explicit EquilibriumRoot(Model& model) {
        if (!model.has_transfer) {
            throw InputError(fmt::format(
                "--model {} has no transfer, so at equilibrium every family is empty; give --root "
                "poisson or --root negative-binomial",
                model.spec.process));
        }
        if (model.has_latent_classes) {
            throw InputError(
                fmt::format("with --family-rates {} some families duplicate faster than they lose genes, and "
                            "have no equilibrium; give --root negative-binomial",
                            model.spec.family_rates));
        }
        model.root_follows_rates = true;
        model.root_words = "the root at equilibrium";
    }

    void fill(const State& /*state*/, Evolution& evolution) const override {
        for (FamilyClass& each : evolution.classes) {
            const auto [duplication, loss, transfer] = each.rates;
            each.root_mean = transfer / (loss - duplication);
            each.root_dispersion = duplication / (loss - duplication);
            if (transfer == 0) evolution.fault = "with transfer 0 every family is empty at equilibrium";
            if (!(duplication < loss))
                evolution.fault = "duplication is not below loss, so the root has no equilibrium";
        }
    }

    void pull_back(const State& /*state*/, const Evolution& evolution, Evolution& slopes,
                   State& /*by*/) const override {
        for (std::size_t k = 0; k < slopes.classes.size(); ++k) {
            FamilyClass& slope = slopes.classes[k];
            const double dispersion = evolution.classes[k].root_dispersion;
            const double both = slope.root_mean + slope.root_dispersion;
            slope.rates +=
                {slope.root_dispersion + both * dispersion, -both * (1 + dispersion), slope.root_mean};
        }
    }
};

/// Negative binomial, or without a shape Poisson.
class FreeRoot : public Component {
public:
    FreeRoot(Model& model, bool has_shape)
        : mean_(model.table.add({"rootMean", "genes per family", 0.5, "root_mean"}, "--root-mean")) {
        if (has_shape) shape_ = model.table.add({.name = "rootShape", .prior = "root_shape"}, "--root-shape");
        model.root_words =
            fmt::format("a {} number of genes at the root", has_shape ? "negative binomial" : "Poisson");
        if (model.has_two_states) {
            model.root_words = "odds of presence of its own at the root";
            model.table.globals[mean_].unit = "odds of presence";
        }
        if (!has_shape && !model.has_duplication && model.has_transfer && model.needs_fixed_tree.empty()) {
            model.needs_fixed_tree =
                "without duplication and with a Poisson root, the table cannot tell where the root is; give "
                "--tree, or --root equilibrium";
        }
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (FamilyClass& each : evolution.classes) {
            each.root_mean *= state.globals[mean_];
            each.root_dispersion *= shape_ == no_parameter ? 0 : state.globals[mean_] / state.globals[shape_];
        }
    }

    void pull_back(const State& /*state*/, const Evolution& /*evolution*/, Evolution& slopes,
                   State& by) const override {
        for (FamilyClass& slope : slopes.classes) {
            by.globals[mean_] += slope.root_mean;
            if (shape_ == no_parameter) continue;
            by.globals[mean_] += slope.root_dispersion;
            by.globals[shape_] -= slope.root_dispersion;
        }
    }

private:
    int mean_;
    int shape_ = no_parameter;
};

/// Most families have about one gene, and a few have dozens. No one negative binomial says both, and a large
/// family then seems to expand on every branch below the root. This is the sum of a Poisson number and a
/// negative binomial one (Delaporte's distribution), which has a share of the mean.
class HeavyTailedRoot : public Component {
public:
    explicit HeavyTailedRoot(Model& model)
        : mean_(model.table.add({"rootMean", "genes per family", 0.5, "root_mean"}, "--root-mean")),
          share_(model.table.add({.name = "rootTailShare",
                                  .unit = "of the genes",
                                  .typical = 0.3,
                                  .prior = "root_tail_share",
                                  .lacks_option = true})),
          size_(model.table.add({.name = "rootTailSize",
                                 .unit = "genes",
                                 .typical = 5,
                                 .prior = "root_tail_size",
                                 .lacks_option = true})) {
        model.root_words = "a heavy-tailed number of genes at the root";
    }

    void fill(const State& state, Evolution& evolution) const override {
        evolution.has_root_singles = true;
        if (state.globals[share_] > 1) evolution.fault = "rootTailShare is above 1";
        for (FamilyClass& each : evolution.classes) {
            each.root_singles = each.root_mean * state.globals[mean_] * (1 - state.globals[share_]);
            each.root_mean *= state.globals[mean_] * state.globals[share_];
            each.root_dispersion *= state.globals[size_];
        }
    }

    void pull_back(const State& state, const Evolution& /*evolution*/, Evolution& slopes,
                   State& by) const override {
        const double share = state.globals[share_];
        for (FamilyClass& slope : slopes.classes) {
            by.globals[share_] += slope.root_mean - slope.root_singles * share / (1 - share);
            by.globals[size_] += slope.root_dispersion;
            by.globals[mean_] += slope.root_mean += slope.root_singles;
        }
    }

private:
    int mean_;
    int share_;
    int size_;
};

}  // namespace

std::shared_ptr<const Component> heavy_tailed_root(Model& model) {
    return std::make_shared<HeavyTailedRoot>(model);
}

std::shared_ptr<const Component> equilibrium_root(Model& model) {
    return std::make_shared<EquilibriumRoot>(model);
}

std::shared_ptr<const Component> poisson_root(Model& model) {
    return std::make_shared<FreeRoot>(model, false);
}

std::shared_ptr<const Component> negative_binomial_root(Model& model) {
    return std::make_shared<FreeRoot>(model, true);
}

}  // namespace genetide
