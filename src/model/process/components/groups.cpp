// Rate groups (Csűrös and Miklós 2006): each class has three rates and a share of its own.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/process/component.hpp"

namespace genetide {
namespace {

struct RateGroup {
    double share;
    Rates rates;
};

/// A squared distance. A rate far below loss hardly shapes a family, so its logarithm must not decide.
double unlikeness(const RateGroup& a, const RateGroup& b) {
    const auto term = [](double x, double y) { return std::pow(std::log(x / y), 2); };
    const Rates& x = a.rates;
    const Rates& y = b.rates;
    return 0.25 * term(a.share, b.share) + term(x.loss, y.loss) +
           term(x.duplication / x.loss + 0.05, y.duplication / y.loss + 0.05) +
           term(x.transfer / x.loss + 0.01, y.transfer / y.loss + 0.01);
}

class RateGroups : public Component {
public:
    explicit RateGroups(Model& model)
        : groups_(model.classes), first_(static_cast<int>(model.table.globals.size())) {
        model.shares_are_of_table = model.classes_have_own_rates = true;
        model.family_words = fmt::format("{} rate groups of families", groups_);
        for (int k = 0; k < groups_; ++k) {
            const std::string prefix = fmt::format("group{}.", k + 1);
            model.table.add({prefix + "share", "of the families", 1.0 / groups_}, "--group");
            for (ModelParameter& rate : rate_parameters(model, share(k) + 1, prefix, {}, false))
                model.table.options.back().parameters.push_back(model.table.add(std::move(rate)));
        }
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (int k = 0; k < groups_; ++k)
            evolution.classes[k] = {rates_at(state.globals, share(k) + 1), state.globals[share(k)]};
    }

    void pull_back(const State& /*state*/, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        for (int k = 0; k < groups_; ++k) {
            by.globals[share(k)] += derivatives.classes[k].share;
            add_rates(by.globals, share(k) + 1, std::exchange(derivatives.classes[k].rates, {0, 0, 0}));
        }
    }

    // The groups' shares of the families are Dirichlet, and so are their shares of all losses.
    void add_variates(const PriorContext& context, std::vector<Variate>& variates) const override {
        const double of_shares = context.priors.number("group_share_concentration");
        const double of_losses = context.priors.number("group_loss_concentration");
        for (int k = 0; k < groups_; ++k) {
            const std::string prefix = fmt::format("group{}.", k + 1);
            const double left = groups_ - k;
            variates.push_back({.name = prefix + "shareStick",
                                .prior = stick_fraction(k, groups_, of_shares),
                                .typical = 1 / left,
                                .parameter = share(k),
                                .stick = share(0)});
            // At the start, loss rises in even steps from group to group.
            variates.push_back({.name = prefix + "lossStick",
                                .prior = stick_fraction(k, groups_, of_losses),
                                .typical = (k + 1) / (left * (k + 1 + groups_) / 2),
                                .parameter = share(k) + 2,
                                .times = context.model.table.find("loss"),
                                .per = share(k),
                                .stick = share(0) + 2});
            add_rate_variates(context, share(k) + 1, variates);
        }
    }

    void derive(std::span<double> globals) const override {
        Rates means{0, 0, 0};
        for (int k = 0; k < groups_; ++k) means += rates_at(globals, share(k) + 1) * globals[share(k)];
        set_rates(globals, 0, means);
    }

    // From the order of rising loss, pairs are swapped for as long as that brings them nearer to the pivot's.
    void relabel(std::span<double> globals, std::span<const double> pivot) const override {
        auto groups = read(globals);
        std::ranges::stable_sort(groups, {}, [](const RateGroup& group) { return group.rates.loss; });
        const auto models = pivot.empty() ? groups : read(pivot);
        for (bool improved = true; std::exchange(improved, false);) {
            for (int a = 0; a < groups_; ++a) {
                for (int b = 0; b < a; ++b) {
                    if (unlikeness(groups[a], models[b]) + unlikeness(groups[b], models[a]) <
                        unlikeness(groups[a], models[a]) + unlikeness(groups[b], models[b]) - 1e-9) {
                        std::swap(groups[a], groups[b]);
                        improved = true;
                    }
                }
            }
        }
        for (int k = 0; k < groups_; ++k) {
            globals[share(k)] = groups[k].share;
            set_rates(globals, share(k) + 1, groups[k].rates);
        }
    }

private:
    /// A group's three rates follow its share.
    [[nodiscard]] int share(int k) const { return first_ + 4 * k; }

    [[nodiscard]] std::vector<RateGroup> read(std::span<const double> globals) const {
        std::vector<RateGroup> groups(groups_);
        for (int k = 0; k < groups_; ++k) groups[k] = {globals[share(k)], rates_at(globals, share(k) + 1)};
        return groups;
    }

    int groups_;
    int first_;
};

}  // namespace

std::shared_ptr<const Component> rate_groups(Model& model) { return std::make_shared<RateGroups>(model); }

}  // namespace genetide
