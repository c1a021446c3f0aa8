// Each branch has factors of its own on the rates, whose logarithms are normal with an estimated spread.
//
// By family, a branch also has a tilt v for loss and one for transfer, which multiplies that rate of the
// class at the point z by exp(v . z), over the mean of that among the classes. So a shrinking genome can shed
// its mobile genes and keep its core. The two branches at the root have no tilts: the table cannot tell those
// from the root's own variation among families, and the posterior would have a peak for each explanation.
#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "genetide/error.hpp"
#include "model/component.hpp"

namespace genetide {
namespace {

class FreeBranches : public Component {
public:
    FreeBranches(Model& model, bool by_family) : points_(model.class_points) {
        model.branch_words = by_family ? "rates on each branch that depend on the kind of family"
                                       : "free rates on each branch";
        ParameterTable& table = model.table;
        for (ModelParameter& parameter : table.globals) {
            if (parameter.rate != nullptr) parameter.unit += ", median branch";
        }
        for (ModelParameter& factor : rate_parameters(model, 0, "", {.name = "", .spread = 0}, true)) {
            if (factor.spread != no_parameter) {
                factor.spread = table.add(
                    {factor.name + "Spread", "sd of the branches' log factors", 1, factor.name + "_spread"});
            }
            table.per_branch.push_back(std::move(factor));
        }
        if (!by_family) return;
        if (points_.empty())
            throw InputError("--branch-rates by-family needs --family-rates lognormal:K or gamma:K");
        // Where duplication equals loss, the tilt of loss is that of both.
        add_tilts(table, rate_kinds[1], {model.duplication_is_loss ? 1.0 : 0.0, 1, 0});
        if (model.has_transfer) add_tilts(table, rate_kinds[2], {0, 0, 1});
    }

    void fill(const State& state, Evolution& evolution) const override {
        std::vector<double> factors;
        for (int node = 0; node < state.tree.size(); ++node) {
            const auto own = state.branch(node);
            for (int k = 0; k < evolution.classes.size(); ++k) evolution.factors(node, k) = rates_at(own);
            for (std::size_t tilt = 0; tilt < tilts_on(state.tree, node); ++tilt) {
                set_factors(own.subspan(first_of(tilt)), factors);
                for (int k = 0; k < factors.size(); ++k) {
                    for (const auto& [name, rate] : rate_kinds)
                        evolution.factors(node, k).*rate *= tilted_[tilt].*rate != 0 ? factors[k] : 1;
                }
            }
        }
    }

    void pull_back(const State& state, const Evolution& /*evolution*/, Evolution& slopes,
                   State& by) const override {
        std::vector<double> factors;
        for (int node = 0; node < state.tree.size(); ++node) {
            const auto own = by.branch(node);
            const Rates of_all = slopes.summed_factors(node);
            add_rates(own, 0, of_all);
            for (std::size_t tilt = 0; tilt < tilts_on(state.tree, node); ++tilt) {
                set_factors(state.branch(node).subspan(first_of(tilt)), factors);
                const double of_mean = (of_all * tilted_[tilt]).sum() / static_cast<double>(factors.size());
                for (int k = 0; k < factors.size(); ++k) {
                    const double slope =
                        (slopes.factors(node, k) * tilted_[tilt]).sum() - of_mean * factors[k];
                    for (std::size_t i = first_of(tilt); const double z : points_[k]) own[i++] += slope * z;
                }
            }
        }
    }

private:
    [[nodiscard]] std::size_t tilts_on(const Tree& tree, int node) const {
        return tree[node].parent == tree.root && tree[tree.root].children.size() == 2 ? 0 : tilted_.size();
    }

    [[nodiscard]] std::size_t first_of(std::size_t tilt) const {
        return rate_kinds.size() + tilt * points_.front().size();
    }

    /// Per class. Their mean is 1, so a tilt says which families a branch acts on, and its factor how much.
    void set_factors(std::span<const double> tilt, std::vector<double>& factors) const {
        factors.clear();
        for (const auto& z : points_)
            factors.push_back(std::exp(std::inner_product(z.begin(), z.end(), tilt.begin(), 0.0)));
        const double mean =
            std::accumulate(factors.begin(), factors.end(), 0.0) / static_cast<double>(factors.size());
        for (double& factor : factors) factor /= mean;
    }

    void add_tilts(ParameterTable& table, const RateKind& kind, const Rates& tilted) {
        tilted_.push_back(tilted);
        const int spread = table.add({fmt::format("{}TiltSpread", kind.name), "sd of the branches' tilts",
                                      0.3, fmt::format("{}_tilt_spread", kind.name)});
        for (std::size_t axis = 1; axis <= points_.front().size(); ++axis) {
            table.per_branch.push_back({.name = fmt::format("{}Tilt{}", kind.name, axis),
                                        .typical = 0,
                                        .spread = spread,
                                        .transform = ModelParameter::Transform::identity,
                                        .rate = kind.member});
        }
    }

    std::vector<std::vector<double>> points_;
    std::vector<Rates> tilted_;  ///< Per tilt, 1 for the rates that it acts on.
};

}  // namespace

std::shared_ptr<const Component> free_branch_rates(Model& model) {
    return std::make_shared<FreeBranches>(model, false);
}

std::shared_ptr<const Component> branch_rates_by_family(Model& model) {
    return std::make_shared<FreeBranches>(model, true);
}

}  // namespace genetide
