// A class's duplication times a branch's factor can reach or exceed loss, and its families then grow without
// bound. If that is rare, or the next branches lose as much, no genome shows it. So a table cannot rule out
// an ancestor with a million copies, nor a family larger than a genome. This rules them out: beyond a limit,
// a class's duplications on one branch are damped.
#include <cmath>

#include "input/tree_edit.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

/// Duplications per gene are left as they are up to this share of the losses plus the free growth, and never
/// pass that share plus twice the free growth. The share keeps fast classes from huge bursts.
constexpr double share_of_losses = 0.5;

/// By the genomes below a branch. A genome shows its own bursts. A class can be at the limit on every branch,
/// so it is lower for deep ones, or the growth would multiply up along the tree.
double free_growth(int genomes) { return genomes == 1 ? 1 : 0.5 / std::sqrt(genomes); }

class GrowthLimit : public Component {
public:
    void fill(const State& state, Evolution& evolution) const override {
        for_excesses(state, evolution, [&](int node, int k, const Rates& events, double free, double excess) {
            evolution.factors(node, k).duplication *=
                (share_of_losses * events.loss + free * (1 + std::tanh(excess))) / events.duplication;
        });
    }

    // Here the excess is the damped one, so the derivative of tanh is 1 - excess^2.
    void pull_back(const State& state, const Evolution& evolution, Evolution& derivatives,
                   State& by) const override {
        for_excesses(state, evolution, [&](int node, int k, const Rates& events, double free, double excess) {
            const double passed = std::max(1 - excess * excess, 0.0);
            const double undamped =
                passed > 0 ? share_of_losses * events.loss + free * (1 + std::atanh(excess)) : 0;
            const double derivative = derivatives.factors(node, k).duplication / events.duplication;
            const Rates change{derivative * (passed * undamped - events.duplication),
                               derivative * (1 - passed) * share_of_losses * events.loss, 0};
            derivatives.factors(node, k) += change;
            derivatives.classes[k].rates += change;
            by.tree[node].length += change.sum();
        });
    }

private:
    /// The excess is in units of the free growth.
    template <class Visitor>
    static void for_excesses(const State& state, const Evolution& evolution, const Visitor& visit) {
        const auto genomes = clade_sizes(state.tree);
        for (int node = 0; node < state.tree.size(); ++node) {
            const double free = free_growth(genomes[node]);
            for (int k = 0; k < evolution.classes.size() && node != state.tree.root; ++k) {
                const Rates events = evolution.rates(node, k) * state.tree[node].length;
                const double excess = (events.duplication - share_of_losses * events.loss) / free - 1;
                if (excess > 0) visit(node, k, events, free, excess);
            }
        }
    }
};

}  // namespace

std::shared_ptr<const Component> growth_limit(Model& /*model*/) { return std::make_shared<GrowthLimit>(); }

}  // namespace genetide
