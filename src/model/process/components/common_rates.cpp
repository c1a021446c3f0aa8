// The three rates that all families start from, and what other components need to declare rates of their own.
#include <algorithm>

#include "genetide/error.hpp"
#include "model/prior/forms.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

class CommonRates : public Component {
public:
    explicit CommonRates(Model& model) : has_two_states_(model.has_two_states) {
        for (ModelParameter& rate : rate_parameters(model, 0, "", {}, false))
            model.table.add(std::move(rate));
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (FamilyClass& each : evolution.classes) each.rates = rates_at(state.globals);
        evolution.has_two_states = has_two_states_;
    }

    void pull_back(const State& /*state*/, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        for (const FamilyClass& each : derivatives.classes) add_rates(by.globals, 0, each.rates);
    }

    void add_variates(const PriorContext& context, std::vector<Variate>& variates) const override {
        if (!context.model.classes_have_own_rates) add_rate_variates(context, 0, variates);
    }

private:
    bool has_two_states_;
};

}  // namespace

std::shared_ptr<const Component> common_rates(Model& model) { return std::make_shared<CommonRates>(model); }

std::array<ModelParameter, 3> rate_parameters(const Model& model, int first, const std::string& prefix,
                                              const ModelParameter& estimated, bool are_factors) {
    const std::array is_estimated{model.has_duplication, model.dated, model.has_transfer};
    std::array<ModelParameter, 3> result;
    for (std::size_t i = 0; i < result.size(); ++i) {
        const auto& [name, rate] = rate_kinds[i];
        ModelParameter& own = result[i];
        if (is_estimated[i]) own = estimated;
        if (!is_estimated[i] && !are_factors && rate != &Rates::loss) own.typical = 0;
        own.name = prefix + name;
        own.rate = rate;
        own.unit = are_factors ? "times the common rate"
                               : std::string(rate == &Rates::transfer ? "per family" : "per gene") +
                                     (model.dated ? " per unit of time" : ", relative to loss");
    }
    if (model.duplication_is_loss) result[0].tied_to = first + 1;
    return result;
}

void add_rate_variates(const PriorContext& context, int first, std::vector<Variate>& variates) {
    const Model& model = context.model;
    const int loss = first + 1;
    const auto add = [&](int parameter, const RatePrior& prior, double typical) -> Variate& {
        const bool per_loss = prior.per_loss || !model.dated;
        if (!per_loss && first > 0) {
            throw InputError(
                "rate groups on a dated tree need the priors duplication_per_loss and transfer_per_loss");
        }
        const char* suffix = per_loss && (model.dated || first > 0) ? "PerLoss" : "";
        return variates.emplace_back(Variate{model.table.globals[parameter].name + suffix, prior.distribution,
                                             typical * (per_loss ? 1 : 0.5 / context.height), parameter, 1,
                                             per_loss ? loss : no_parameter});
    };
    if (model.has_duplication) {
        Variate& own = add(first, context.priors.duplication, 0.4);
        if (model.root_follows_rates) own.below = loss;
        if (model.root_follows_rates && own.times == loss) {
            if (own.prior.lower() >= 1) {
                throw InputError(
                    "the prior puts duplication at or above loss, where the root has no equilibrium; give "
                    "--root negative-binomial");
            }
            if (own.prior.upper() > 1) own.prior = own.prior.truncated(own.prior.lower(), 1);
        }
    }
    if (!model.has_transfer) return;
    if (add(first + 2, context.priors.transfer, 0.1).prior.upper() == 0 && model.root_follows_rates) {
        throw InputError(
            "the priors fix transfer at 0, where every family is empty at equilibrium; give --model "
            "no-transfer");
    }
}

Distribution beta_distribution(double alpha, double beta) {
    const auto kinds = form_kinds();
    return make_distribution(*std::ranges::find(kinds, "beta", &FormKind::name),
                             {{{"alpha", alpha}, {"beta", beta}}});
}

Distribution stick_fraction(int k, int pieces, double concentration) {
    return k + 1 == pieces ? Distribution::fixed_at(1)
                           : beta_distribution(concentration, (pieces - 1 - k) * concentration);
}

}  // namespace genetide
