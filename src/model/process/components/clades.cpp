// Named clades and branches that share factors on the rates. Where each branch also has factors of its own,
// these shift their mean, and the branches are the replicates by which a clade's factor is judged.
#include <algorithm>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/tree_edit.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

class CladeRates : public Component {
public:
    explicit CladeRates(Model& model)
        : clades_(model.spec.clades),
          first_(static_cast<int>(model.table.globals.size())),
          joins_root_branches_(!model.table.per_branch.empty()) {
        for (const Clade& clade : clades_) {
            if (std::ranges::count(names_, clade.name) == 0) names_.push_back(clade.name);
        }
        const bool are_clades =
            std::ranges::count(clades_, Clade::Extent::whole, &Clade::extent) == std::ssize(names_);
        model.branch_words = (model.table.per_branch.empty() ? "rates of their own in "
                                                             : model.branch_words + " that are shifted in ") +
                             (are_clades && clades_.size() == names_.size()
                                  ? counted(names_.size(), "named clade")
                                  : counted(names_.size(), "named set") + " of branches");
        if (model.needs_fixed_tree.empty()) {
            model.needs_fixed_tree =
                "--clade-rates needs --tree: in a free topology a clade's branches are not defined";
        }
        for (int clade = 0; clade < names_.size(); ++clade) {
            model.table.options.push_back({"--clade-factors", {}});
            for (ModelParameter& factor : rate_parameters(model, first_ + 3 * clade, names_[clade] + ".",
                                                          {.name = "", .prior = "clade_factor"}, true))
                model.table.options.back().parameters.push_back(model.table.add(std::move(factor)));
        }
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (int node = 0; const int clade : clades_of_nodes(state.tree)) {
            for (int k = 0; k < evolution.classes.size() && clade != no_clade; ++k)
                evolution.factors(node, k) =
                    evolution.factors(node, k) * rates_at(state.globals, first_ + 3 * clade);
            ++node;
        }
    }

    void pull_back(const State& state, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        for (int node = 0; const int clade : clades_of_nodes(state.tree)) {
            if (clade != no_clade)
                add_rates(by.globals, first_ + 3 * clade, derivatives.summed_factors(node));
            ++node;
        }
    }

private:
    static constexpr int no_clade = -1;

    /// Throws InputError if the tree has no such branch.
    static int top_of(const Clade& clade, const Tree& tree) {
        const int top = last_common_ancestor(tree, clade.genomes);
        if (clade.extent == Clade::Extent::exact_stem &&
            genomes_below(tree, top).size() != clade.genomes.size())
            throw InputError(
                "--rate-tree has a clade that --tree lacks; the two need the same topology and root");
        if (top != tree.root) return top;
        throw InputError(
            "--clade-rates " + in_quotes(clade.name) +
            ": the genomes' last common ancestor is the root, so no branch is left to compare with");
    }

    /// Per node, the name whose rates its branch has. Throws InputError if two name the same branch in the
    /// same way, or if no branch is left with the common rates.
    [[nodiscard]] std::vector<int> clades_of_nodes(const Tree& tree) const {
        std::vector<int> of_node(tree.size(), no_clade);
        std::vector<int> of_stem = of_node;
        for (const Clade& clade : clades_) {
            int& own = (clade.extent == Clade::Extent::whole ? of_node : of_stem)[top_of(clade, tree)];
            if (own != no_clade)
                throw InputError("--clade-rates " + in_quotes(clade.name) + " is the same clade as " +
                                 in_quotes(names_[own]));
            own = static_cast<int>(std::ranges::find(names_, clade.name) - names_.begin());
        }
        const auto order = tree.postorder();
        for (auto node = order.rbegin() + 1; node != order.rend(); ++node) {
            if (of_node[*node] == no_clade) of_node[*node] = of_node[tree[*node].parent];
        }
        for (const int node : order)
            of_node[node] = of_stem[node] == no_clade ? of_node[node] : of_stem[node];
        if (std::count(of_node.begin(), of_node.end(), no_clade) == 1) {
            throw InputError(
                "--clade-rates: the clades cover every branch; leave one out, to have the common rates");
        }
        // The root's two branches share their own factors, so any difference between them would be put down
        // to the clade, as if it were certain. They are one branch, which is in a clade only as a whole.
        if (const auto& top = tree[tree.root].children;
            joins_root_branches_ && top.size() == 2 && of_node[top[0]] != of_node[top[1]])
            of_node[top[0]] = of_node[top[1]] = no_clade;
        return of_node;
    }

    std::vector<Clade> clades_;
    std::vector<std::string> names_;
    int first_;
    bool joins_root_branches_;
};

}  // namespace

std::shared_ptr<const Component> clade_rates(Model& model) { return std::make_shared<CladeRates>(model); }

}  // namespace genetide
