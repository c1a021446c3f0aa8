#include "job/setup/given_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "job/setup/inputs.hpp"
#include "job/store/stored_states.hpp"

namespace genetide {
namespace {

/// By flag, the values of its occurrences.
std::multimap<std::string, std::string> given_options(const GivenRates& given) {
    std::multimap<std::string, std::string> options;
    // One class has no use for a shape, but a script may give both.
    if (given.gamma_shape && given.model.family_rates != "gamma:1")
        options.emplace("--gamma-shape", fmt::format("{}", *given.gamma_shape));
    if (given.root_mean) options.emplace("--root-mean", fmt::format("{}", *given.root_mean));
    if (given.root_shape) options.emplace("--root-shape", fmt::format("{}", *given.root_shape));
    for (const std::string& text : given.groups) options.emplace("--group", text);
    for (const std::string& text : given.clade_factors) options.emplace("--clade-factors", text);
    return options;
}

void read_options(const GivenRates& given, const Model& model, std::vector<double>& globals) {
    auto options = given_options(given);
    for (const auto& [flag, parameters] : model.table.options) {
        const auto names = transformed(parameters, [&](int i) { return model.table.globals[i].name; });
        const auto found = options.lower_bound(flag);
        if (found == options.end() || found->first != flag)
            throw input_error("{} is required with this model, for {}", flag, join(names, ","));
        const auto parts = comma_separated(found->second);
        for (std::size_t i = 0; i < parameters.size(); ++i) {
            globals[parameters[i]] = parts.size() == names.size() ? parse_number(parts[i]).value_or(-1) : -1;
            if (globals[parameters[i]] >= 0) continue;
            throw input_error("{} {}: give {}, none of them negative", flag, in_quotes(found->second),
                              join(names, ","));
        }
        options.erase(found);
    }
    if (options.empty()) return;
    throw input_error("{} {} has no meaning in this model: {}", options.begin()->first,
                      options.begin()->second, describe(model));
}

void read_settings(const GivenRates& given, const Model& model, std::vector<double>& globals) {
    std::vector<std::string> wanted;
    for (const ModelParameter& own : model.table.globals) {
        if (own.is_set_by_name() && own.tied_to == no_parameter) wanted.push_back(own.name);
    }
    for (const std::string& text : given.values) {
        const std::string name = text.substr(0, text.find('='));
        const auto value = parse_number(text.substr(std::min(name.size() + 1, text.size())));
        if (std::erase(wanted, name) == 0 || !value ||
            (*value < 0 && !model.table.globals[model.table.find(name)].is_real())) {
            throw input_error(
                "--set {}: give NAME=VALUE, once for each parameter of the model that has no option of its "
                "own",
                in_quotes(text));
        }
        globals[model.table.find(name)] = *value;
    }
    if (wanted.empty()) return;
    throw input_error(
        "this model needs --set NAME=VALUE for {}; or take all values from a run or a fit with --from DIR",
        list_some(wanted));
}

Rates given_common_rates(const GivenRates& given, const Model& model) {
    if (model.classes_have_own_rates) {
        if (!given.duplication && !given.transfer && !given.loss) return {};
        throw input_error("--family-rates {} takes its rates from {} --group options alone",
                          model.spec.family_rates, model.classes);
    }
    if (model.has_duplication && !given.duplication) throw InputError("--duplication is required");
    if (model.has_transfer && !given.transfer) throw InputError("--transfer is required");
    const bool tied = model.duplication_is_loss;
    const double loss = given.loss.value_or(tied ? given.duplication.value_or(1) : 1);
    if (model.dated && !given.loss && !(tied && given.duplication))
        throw InputError("--loss is required with --dated");
    return {given.duplication.value_or(tied ? loss : 0), loss, given.transfer.value_or(0)};
}

void check_given(const Model& model, const State& state) {
    const std::vector<ModelParameter>& all = model.table.globals;
    for (std::size_t i = model.classes_have_own_rates ? rate_kinds.size() : 0; i < all.size(); ++i) {
        const bool is_tied = all[i].tied_to != no_parameter;
        const double only = is_tied ? state.globals[all[i].tied_to] : 0;
        if (state.globals[i] == only || (!is_tied && (all[i].typical != 0 || all[i].is_real()))) continue;
        throw input_error("--model {} does not allow {} {}: it must be {}", model.spec.process, all[i].name,
                          state.globals[i], only);
    }
    const Evolution evolution = model.evolution(state);
    double sum = 0;
    for (const FamilyClass& own : evolution.classes) sum += own.share;
    if (std::abs(sum - 1) > 0.01) throw input_error("the shares add up to {}, not to 1", sum);
    if (evolution.fault != nullptr)
        throw input_error("{}; give the root a distribution with --root-mean", evolution.fault);
}

}  // namespace

Model given_model(const GivenRates& given, std::span<const std::string> genomes, Observation observation) {
    ModelOptions options = given.model;
    if (options.root.empty() && given.root_mean)
        options.root = given.root_shape ? "negative-binomial" : "poisson";
    if (options.root.empty()) options.root = Model({options.process, options.family_rates}).spec.root;
    if (options.family_rates == "same" && !given.groups.empty())
        options.family_rates = fmt::format("groups:{}", given.groups.size());
    return make_model(options, genomes, std::move(observation));
}

State given_state(const GivenRates& given, const Model& model, const NamedTree& tree,
                  const std::string& source) {
    require_lengths(tree, source);
    State state = model.typical_state(tree.tree);
    set_rates(state.globals, 0, given_common_rates(given, model));
    read_options(given, model, state.globals);
    read_settings(given, model, state.globals);
    read_branch_values(tree, model, source, state);
    for (std::size_t i = 0; i < state.globals.size(); ++i) {
        const ModelParameter& own = model.table.globals[i];
        if (own.tied_to != no_parameter && model.table.globals[own.tied_to].lacks_option)
            state.globals[i] = state.globals[own.tied_to];
    }
    check_given(model, state);
    model.complete(state);
    return state;
}

}  // namespace genetide
