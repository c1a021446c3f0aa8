// Named clades whose branches share factors on the rates.
#include <algorithm>

#include "core/text.hpp"
#include "data/tree_edit.hpp"
#include "genetide/error.hpp"
#include "model/component.hpp"

namespace genetide {
namespace {

class CladeRates : public Component {
public:
    explicit CladeRates(Model& model)
        : clades_(model.spec.clades), first_(static_cast<int>(model.table.globals.size())) {
        model.branch_words = "rates of their own in " + counted(clades_.size(), "named clade");
        if (model.needs_fixed_tree.empty()) {
            model.needs_fixed_tree =
                "--clade-rates needs --tree: in a free topology a clade's branches are not defined";
        }
        for (int clade = 0; clade < clades_.size(); ++clade) {
            model.table.options.push_back({"--clade-factors", {}});
            for (ModelParameter& factor :
                 rate_parameters(model, first_ + 3 * clade, clades_[clade].name + ".",
                                 {.name = "", .prior = "clade_factor"}, true))
                model.table.options.back().parameters.push_back(model.table.add(std::move(factor)));
        }
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (int node = 0; const int clade : clades_of_nodes(state.tree)) {
            for (int k = 0; k < evolution.classes.size() && clade != no_clade; ++k)
                evolution.factors(node, k) = rates_at(state.globals, first_ + 3 * clade);
            ++node;
        }
    }

    void pull_back(const State& state, const Evolution& /*evolution*/, Evolution& slopes,
                   State& by) const override {
        for (int node = 0; const int clade : clades_of_nodes(state.tree)) {
            if (clade != no_clade) add_rates(by.globals, first_ + 3 * clade, slopes.summed_factors(node));
            ++node;
        }
    }

private:
    static constexpr int no_clade = -1;

    /// Per node, the clade whose rates its branch has. Throws InputError if two clades are the same, if one
    /// is the whole tree, or if no branch is left with the common rates.
    [[nodiscard]] std::vector<int> clades_of_nodes(const Tree& tree) const {
        std::vector<int> of_node(tree.size(), no_clade);
        for (int clade = 0; clade < clades_.size(); ++clade) {
            const int top = last_common_ancestor(tree, clades_[clade].genomes);
            const std::string name = "--clade-rates " + in_quotes(clades_[clade].name);
            if (top == tree.root) {
                throw InputError(
                    name +
                    ": the genomes' last common ancestor is the root, so no branch is left to compare with");
            }
            if (of_node[top] != no_clade)
                throw InputError(name + " is the same clade as " + in_quotes(clades_[of_node[top]].name));
            of_node[top] = clade;
        }
        const auto order = tree.postorder();
        for (auto node = order.rbegin() + 1; node != order.rend(); ++node) {
            if (of_node[*node] == no_clade) of_node[*node] = of_node[tree[*node].parent];
        }
        if (std::count(of_node.begin(), of_node.end(), no_clade) == 1) {
            throw InputError(
                "--clade-rates: the clades cover every branch; leave one out, to have the common rates");
        }
        return of_node;
    }

    std::vector<Clade> clades_;
    int first_;
};

}  // namespace

std::shared_ptr<const Component> clade_rates(Model& model) { return std::make_shared<CladeRates>(model); }

}  // namespace genetide
