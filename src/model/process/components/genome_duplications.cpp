// Whole-genome duplications on a dated tree (Rabier, Ta and Ané 2014).
#include <fmt/format.h>

#include <map>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/tree_edit.hpp"
#include "model/process/component.hpp"

namespace genetide {
namespace {

class GenomeDuplications : public Component {
public:
    explicit GenomeDuplications(Model& model)
        : events_(model.spec.wgds), first_(static_cast<int>(model.table.globals.size())) {
        if (!model.dated)
            throw InputError("--wgd needs --tree with --dated, since an event has a place in time");
        model.further_words += ", with " + counted(events_.size(), "whole-genome duplication");
        for (int number = 1; const WgdEvent& event : events_) {
            model.table.add({.name = fmt::format("wgd{}.retention", number),
                             .unit = "share of the new copies",
                             .typical = event.retention.value_or(0.1),
                             .lacks_option = !event.retention});
            model.table.add({.name = fmt::format("wgd{}.age", number++),
                             .unit = "time above the node",
                             .typical = event.age.value_or(1e-300),
                             .lacks_option = !event.age});
        }
    }

    void fill(const State& state, Evolution& evolution) const override {
        for (int place = first_; const WgdEvent& event : events_) {
            const int node = node_of(event, state.tree);
            const double retention = state.globals[place++];
            const double age = state.globals[place++];
            if (age > state.tree[node].length * (1 + 1e-9)) {
                throw input_error(
                    "{}: the age {} is beyond the length of the branch, {}. It is the time above the node "
                    "below the branch, not before the present",
                    event.place, age, state.tree[node].length);
            }
            if (retention > 1) throw input_error("{}: the retention {} is above 1", event.place, retention);
            evolution.wgds.push_back({node, event.copies, age, retention});
        }
    }

    void pull_back(const State& /*state*/, const Evolution& /*evolution*/, Evolution& derivatives,
                   State& by) const override {
        for (int place = first_; const Wgd& derivative : derivatives.wgds) {
            by.globals[place++] += derivative.retention;
            by.globals[place++] += derivative.age;
        }
    }

    // The unknown ages on a branch are uniform, and in the file's order. The oldest of n such is beta(n, 1)
    // times the length, and each other the same for fewer, times the age of the next.
    void add_variates(const PriorContext& context, std::vector<Variate>& variates) const override {
        std::map<int, std::vector<int>> ages_on;
        for (int i = 0; i < events_.size(); ++i) {
            const int node = node_of(events_[i], context.tree);
            const ModelParameter& retention = context.model.table.globals[first_ + 2 * i];
            if (!events_[i].retention)
                variates.push_back({.name = retention.name,
                                    .prior = context.priors.named.at("wgd_retention"),
                                    .typical = retention.typical,
                                    .parameter = first_ + 2 * i,
                                    .rivals = node});
            if (events_[i].age) continue;
            if (!(context.tree[node].length > 0))
                throw InputError(events_[i].place + ": the branch has no length");
            ages_on[node].push_back(first_ + 2 * i + 1);
        }
        for (const auto& [node, ages] : ages_on) {
            for (auto count = static_cast<int>(ages.size()), older = no_parameter; count > 0;
                 older = ages[--count]) {
                variates.push_back({context.model.table.globals[ages[count - 1]].name + "Share",
                                    beta_distribution(count, 1), count / (count + 1.0), ages[count - 1],
                                    older == no_parameter ? context.tree[node].length : 1, older});
            }
        }
    }

private:
    static int node_of(const WgdEvent& event, const Tree& tree) {
        const int node = last_common_ancestor(tree, event.genomes);
        if (node != tree.root) return node;
        throw InputError(event.place +
                         ": the two genomes' common ancestor is the root, which has no branch; an older "
                         "event is part of the root's distribution");
    }

    std::vector<WgdEvent> events_;
    int first_;
};

}  // namespace

std::shared_ptr<const Component> genome_duplications(Model& model) {
    return std::make_shared<GenomeDuplications>(model);
}

}  // namespace genetide
