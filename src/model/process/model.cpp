#include "model/process/model.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "model/process/component.hpp"

namespace genetide {

int ParameterTable::add(ModelParameter parameter, const std::string& flag) {
    const auto place = static_cast<int>(globals.size());
    globals.push_back(std::move(parameter));
    if (!flag.empty()) options.push_back({flag, {place}});
    return place;
}

int ParameterTable::find(const std::string& name) const {
    const auto found = std::ranges::find(globals, name, &ModelParameter::name);
    return found == globals.end() ? no_parameter : static_cast<int>(found - globals.begin());
}

State Model::typical_state(Tree tree) const {
    State state{std::move(tree), transformed(table.globals, &ModelParameter::typical), {}};
    state.branches.reserve(state.tree.size() * table.per_branch.size());
    for (int node = 0; node < state.tree.size(); ++node) {
        for (const ModelParameter& parameter : table.per_branch) state.branches.push_back(parameter.typical);
    }
    return state;
}

State Model::carried_over(const Model& other, const State& state) const {
    State result = typical_state(state.tree);
    const auto copy = [](const auto& from, std::span<const double> values, const auto& to,
                         std::span<double> out) {
        for (std::size_t i = 0; i < to.size(); ++i) {
            const auto found = std::ranges::find(from, to[i].name, &ModelParameter::name);
            if (found != from.end()) out[i] = values[found - from.begin()];
        }
    };
    copy(other.table.globals, state.globals, table.globals, result.globals);
    for (int node = 0; node < state.tree.size(); ++node)
        copy(other.table.per_branch, state.branch(node), table.per_branch, result.branch(node));
    return result;
}

void Model::complete(State& state) const {
    const auto tie = [](const std::vector<ModelParameter>& parameters, std::span<double> values) {
        for (std::size_t i = 0; i < parameters.size(); ++i) {
            if (parameters[i].tied_to != no_parameter) values[i] = values[parameters[i].tied_to];
        }
    };
    tie(table.globals, state.globals);
    for (int node = 0; node < state.tree.size() && !state.branches.empty(); ++node)
        tie(table.per_branch, state.branch(node));
    for (const auto& component : components) component->derive(state.globals);
}

void Model::relabel(std::span<double> globals, std::span<const double> pivot) const {
    for (const auto& component : components) component->relabel(globals, pivot);
}

Evolution Model::evolution(const State& state) const {
    Evolution result{std::vector<FamilyClass>(classes, {{}, 1.0 / classes}),
                     std::vector<Rates>(state.tree.nodes.size() * classes)};
    for (const auto& component : components) component->fill(state, result);
    return result;
}

State Model::pull_back(const State& state, const Evolution& evolution, Evolution derivatives) const {
    State by{state.tree, std::vector<double>(state.globals.size()),
             std::vector<double>(state.branches.size())};
    for (int node = 0; node < by.tree.size(); ++node)
        by.tree[node].length = derivatives.summed_factors(node).sum();
    for (auto i = components.size(); i-- > 0;) components[i]->pull_back(state, evolution, derivatives, by);
    return by;
}

std::vector<Rates> Model::branch_factors(const State& state) const {
    const Evolution all = evolution(state);
    std::vector<Rates> means(state.tree.size());
    for (int node = 0; node < state.tree.size(); ++node) {
        for (int k = 0; k < classes; ++k) {
            for (const auto& [name, rate] : rate_kinds)
                means[node].*rate *= std::pow(all.factors(node, k).*rate, 1.0 / classes);
        }
    }
    return means;
}

std::string describe(const Model& model) {
    std::string text = fmt::format("{}, with {}, {} and {}", model.process_words, model.family_words,
                                   model.branch_words, model.root_words);
    text += model.further_words;
    const Observation& seen = model.observation;
    std::vector<std::string> conditions;
    if (seen.min_genes > (seen.min_genomes > 0 ? 2 : 0))
        conditions.push_back("at least " + counted(seen.min_genes, "gene"));
    if (seen.min_genomes > 0)
        conditions.emplace_back(seen.one_side.empty() ? "genes in at least two genomes"
                                                      : "genes on both sides of the root");
    if (!conditions.empty()) text += ", given that each family has " + join(conditions, " and ");
    if (!seen.completeness.empty()) text += ", allowing for incomplete genomes";
    return text;
}

}  // namespace genetide
