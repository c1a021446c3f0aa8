// The number of genes that a family has at the root.
#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

/// The stationary distribution of each class: mean transfer / (loss - duplication), and dispersion
/// duplication / (loss - duplication).
class EquilibriumRoot : public Component {
public:
    explicit EquilibriumRoot(Model& model) {
        if (!model.has_transfer) {
            throw input_error(
                "--model {} has no transfer, so at equilibrium every family is empty; give --root poisson or "
                "--root negative-binomial",
                model.spec.process);
        }
        if (model.has_latent_classes) {
            throw input_error(
                "with --family-rates {} some families duplicate faster than they lose genes, and have no "
                "equilibrium; give --root negative-binomial",
                model.spec.family_rates);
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

    void pull_back(const State& /*state*/, const Evolution& evolution, Evolution& derivatives,
                   State& /*by*/) const override {
        for (std::size_t k = 0; k < derivatives.classes.size(); ++k) {
            FamilyClass& derivative = derivatives.classes[k];
            const double dispersion = evolution.classes[k].root_dispersion;
            const double both = derivative.root_mean + derivative.root_dispersion;
            derivative.rates += {derivative.root_dispersion + both * dispersion, -both * (1 + dispersion),
                                 derivative.root_mean};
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

    void pull_back(const State& /*state*/, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        for (FamilyClass& derivative : derivatives.classes) {
            by.globals[mean_] += derivative.root_mean;
            if (shape_ == no_parameter) continue;
            by.globals[mean_] += derivative.root_dispersion;
            by.globals[shape_] -= derivative.root_dispersion;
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

    void pull_back(const State& state, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        const double share = state.globals[share_];
        for (FamilyClass& derivative : derivatives.classes) {
            by.globals[share_] += derivative.root_mean - derivative.root_singles * share / (1 - share);
            by.globals[size_] += derivative.root_dispersion;
            by.globals[mean_] += derivative.root_mean += derivative.root_singles;
        }
    }

private:
    int mean_;
    int share_;
    int size_;
};

/// The root is the end of a stem. At its top every class has the same mean number of genes, m, and along its
/// length t each class loses and gains them at its own rates, which leaves
///     m exp(-loss t) + transfer (1 - exp(-loss t)) / loss.
/// So a slow class has what is ancient, and a fast one what it keeps up elsewhere on the tree. No genome
/// shows a fast class's genes at the root, and a mean of its own could be anything.
class StemRoot : public Component {
public:
    explicit StemRoot(Model& model)
        : genes_(model.table.add({.name = "stemGenes",
                                  .unit = "genes per family, at the top of the stem",
                                  .typical = 0.5,
                                  .prior = "root_mean",
                                  .lacks_option = true})),
          length_(model.table.add({.name = "stemLength",
                                   .unit = model.dated ? "units of time" : "losses per gene",
                                   .lacks_option = true})) {
        if (!model.has_transfer) {
            throw input_error(
                "--model {} has no transfer, so fast families would leave the stem empty; give --root "
                "negative-binomial",
                model.spec.process);
        }
        if (!model.has_two_states)
            dispersion_ = model.table.add(
                {.name = "rootDispersion", .typical = 0.5, .prior = "root_dispersion", .lacks_option = true});
        // Without a factor of its own the stem would pin the common rates, and a clade would be compared with
        // the stem and not with the other branches. For loss, its length serves.
        if (!model.spec.clades.empty() && model.spec.branch_rates != "same")
            transfer_ = model.table.add(
                {.name = "stemTransferFactor", .prior = "clade_factor", .lacks_option = true});
        model.root_words = "a root at the end of a stem";
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (FamilyClass& each : evolution.classes) {
            const auto [kept, gained] = parts(state, each.rates);
            each.root_mean = kept + gained;
            each.root_dispersion *= dispersion_ == no_parameter ? 0 : state.globals[dispersion_];
        }
    }

    void pull_back(const State& state, const Evolution& evolution, Evolution& derivatives,
                   State& by) const override {
        for (std::size_t k = 0; k < derivatives.classes.size(); ++k) {
            FamilyClass& derivative = derivatives.classes[k];
            const Rates& rates = evolution.classes[k].rates;
            const auto [kept, gained] = parts(state, rates);
            const double by_mean = kept + gained > 0 ? derivative.root_mean / (kept + gained) : 0;
            const double losses = rates.loss * state.globals[length_];
            const double by_length = by_mean * losses * (gained / std::expm1(losses) - kept);
            derivative.rates += {0, by_length - by_mean * gained, by_mean * gained};
            by.globals[length_] += by_length;
            by.globals[genes_] += by_mean * kept;
            if (transfer_ != no_parameter) by.globals[transfer_] += by_mean * gained;
            if (dispersion_ != no_parameter) by.globals[dispersion_] += derivative.root_dispersion;
        }
    }

    void add_variates(const PriorContext& context, std::vector<Variate>& variates) const override {
        variates.push_back({context.model.dated ? "stemPerHeight" : "stemLength",
                            context.priors.named.at("stem_length"), 1, length_, context.height});
    }

private:
    [[nodiscard]] std::pair<double, double> parts(const State& state, const Rates& rates) const {
        const double losses = rates.loss * state.globals[length_];
        const double transfer = rates.transfer * (transfer_ == no_parameter ? 1 : state.globals[transfer_]);
        return {state.globals[genes_] * std::exp(-losses), -std::expm1(-losses) * transfer / rates.loss};
    }

    int genes_;
    int length_;
    int dispersion_ = no_parameter;
    int transfer_ = no_parameter;
};

}  // namespace

std::shared_ptr<const Component> stem_root(Model& model) { return std::make_shared<StemRoot>(model); }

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
