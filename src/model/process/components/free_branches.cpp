// Each branch has factors of its own on the rates, whose logarithms are normal with an estimated spread.
//
// By family, a branch also has a tilt v for loss and one for transfer, which multiplies that rate of the
// class at the point z by exp(v . z / n), where n genomes are below the branch. So a shrinking genome can
// shed its mobile genes and keep its core. The table cannot tell a deep branch's tilt from those of its
// neighbours, or from the root's own variation among families, and the posterior would have a peak for each
// explanation. Hence the n, and the two branches at the root have no tilts at all.
//
// The tilt of loss takes duplication along. Alone, it would push some class's loss below its duplication,
// and that class's growth would be a wall in the posterior.
//
// The untilted rate should be what the table determines best. Gains add up, so for transfer that is the mean
// among the classes, and its multipliers are divided by theirs. Losses saturate: a class that is all lost
// could have any higher rate, and would drag a mean along. So for loss it is the geometric mean.
#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "genetide/error.hpp"
#include "input/tree_edit.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

class FreeBranches : public Component {
public:
    FreeBranches(Model& model, bool by_family) : points_(model.class_points) {
        model.branch_words = by_family ? "rates on each branch that depend on the kind of family"
                                       : "free rates on each branch";
        model.has_side_peaks = by_family || model.has_latent_classes;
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
        add_tilts(table, rate_kinds[1], {{1, 1, 0}, false});
        if (model.has_transfer) add_tilts(table, rate_kinds[2], {{0, 0, 1}, true});
    }

    void fill(const State& state, Evolution& evolution) const override {
        const auto reach = reaches(state.tree);
        std::vector<double> factors;
        for (int node = 0; node < state.tree.size(); ++node) {
            const auto own = state.branch(node);
            for (int k = 0; k < evolution.classes.size(); ++k) evolution.factors(node, k) = rates_at(own);
            for (const Tilt& tilt : tilts_) {
                set_factors(tilt, own, reach[node], factors);
                for (int k = 0; k < factors.size(); ++k) {
                    for (const auto& [name, rate] : rate_kinds)
                        evolution.factors(node, k).*rate *= tilt.acts_on.*rate != 0 ? factors[k] : 1;
                }
            }
        }
    }

    void pull_back(const State& state, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        const auto reach = reaches(state.tree);
        std::vector<double> factors;
        for (int node = 0; node < state.tree.size(); ++node) {
            const auto own = by.branch(node);
            const Rates of_all = derivatives.summed_factors(node);
            add_rates(own, 0, of_all);
            for (const Tilt& tilt : tilts_) {
                set_factors(tilt, state.branch(node), reach[node], factors);
                const double of_mean =
                    tilt.keeps_mean ? (of_all * tilt.acts_on).sum() / static_cast<double>(factors.size()) : 0;
                for (int k = 0; k < factors.size(); ++k) {
                    const double derivative =
                        (derivatives.factors(node, k) * tilt.acts_on).sum() - of_mean * factors[k];
                    for (std::size_t i = tilt.first; const double z : points_[k])
                        own[i++] += derivative * reach[node] * z;
                }
            }
        }
    }

private:
    struct Tilt {
        Rates acts_on;  ///< 1 for each such rate.
        bool keeps_mean = false;
        std::size_t first = 0;  ///< Among a branch's values.
    };

    [[nodiscard]] std::vector<double> reaches(const Tree& tree) const {
        return tilts_.empty() ? std::vector<double>() : tilt_reaches(tree);
    }

    /// Per class.
    void set_factors(const Tilt& tilt, std::span<const double> branch, double reach,
                     std::vector<double>& factors) const {
        factors.clear();
        for (const auto& z : points_)
            factors.push_back(
                std::exp(reach * std::inner_product(z.begin(), z.end(), &branch[tilt.first], 0.0)));
        if (!tilt.keeps_mean) return;
        const double mean =
            std::accumulate(factors.begin(), factors.end(), 0.0) / static_cast<double>(factors.size());
        for (double& factor : factors) factor /= mean;
    }

    void add_tilts(ParameterTable& table, const RateKind& kind, Tilt tilt) {
        tilt.first = rate_kinds.size() + tilts_.size() * points_.front().size();
        tilts_.push_back(tilt);
        const int spread = table.add({fmt::format("{}TiltSpread", kind.name), "sd of the branches' tilts",
                                      0.7, fmt::format("{}_tilt_spread", kind.name)});
        for (std::size_t axis = 1; axis <= points_.front().size(); ++axis) {
            table.per_branch.push_back({.name = fmt::format("{}Tilt{}", kind.name, axis),
                                        .typical = 0,
                                        .spread = spread,
                                        .transform = ModelParameter::Transform::identity,
                                        .rate = kind.member});
        }
    }

    std::vector<std::vector<double>> points_;
    std::vector<Tilt> tilts_;
};

}  // namespace

std::vector<double> tilt_reaches(const Tree& tree) {
    std::vector<double> reach;
    for (const int genomes : clade_sizes(tree)) reach.push_back(1.0 / genomes);
    if (tree[tree.root].children.size() == 2) {
        for (const int child : tree[tree.root].children) reach[child] = 0;
    }
    reach[tree.root] = 0;
    return reach;
}

std::shared_ptr<const Component> free_branch_rates(Model& model) {
    return std::make_shared<FreeBranches>(model, false);
}

std::shared_ptr<const Component> branch_rates_by_family(Model& model) {
    return std::make_shared<FreeBranches>(model, true);
}

}  // namespace genetide
