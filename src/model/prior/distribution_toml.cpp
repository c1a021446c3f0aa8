#include "model/prior/toml_entry.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "model/prior/forms.hpp"

namespace genetide {
namespace {

constexpr const char* compound_name = "compound_dirichlet";

/// So that "Half-Normal", "half normal" and "half_normal" are one name.
std::string letters_of(const std::string& name) {
    std::string letters = lower_case(name);
    std::erase_if(letters, [](char c) { return c == '-' || c == '_' || c == ' '; });
    return letters;
}

bool names_distribution(const TomlEntry& entry, const std::string& name) {
    if (!entry.is_table()) return false;
    entry.refuse_misspelt("distribution");
    return letters_of(entry.require({"distribution"}).text()) == letters_of(name);
}

Distribution read_fixed(const TomlEntry& value) {
    if (value.number() < 0) value.fail("must not be negative");
    return Distribution::fixed_at(value.number());
}

/// `keys` are those of the table that are not the form's own.
Distribution read_form(const TomlEntry& entry, const FormKind& kind, std::vector<std::string> keys) {
    for (const auto& names : kind.parameters) keys.insert(keys.end(), names.begin(), names.end());
    keys.insert(keys.end(), {"lower", "upper", "min", "max"});
    entry.allow_only(keys, kind.name + " parameter");

    FormArguments arguments;
    for (const auto& names : kind.parameters) {
        const TomlEntry& parameter = entry.require(names);
        arguments.parameters.push_back({parameter.key(), parameter.number()});
    }
    if (const TomlEntry* lower = entry.find({"lower", "min"})) arguments.lower = lower->number();
    if (const TomlEntry* upper = entry.find({"upper", "max"})) arguments.upper = upper->number(true);
    try {
        return make_distribution(kind, arguments);
    } catch (const InputError& error) {
        entry.fail(error.what());
    }
}

/// The tree's length has a distribution of its own, or else is gamma, as Rannala, Zhu and Yang have it.
Distribution read_compound_total(const TomlEntry& entry) {
    if (entry.find({"shape"}) == nullptr) {
        entry.allow_only({"distribution", "concentration", "tree_length", "shape"}, "parameter");
        return read_positive_distribution(entry.require({"tree_length", "shape"}));
    }
    const std::vector<FormKind> kinds = form_kinds();
    return read_form(entry, *std::ranges::find(kinds, "gamma", &FormKind::name),
                     {"distribution", "concentration"});
}

}  // namespace

Distribution read_distribution(const TomlEntry& entry) {
    if (entry.is_number()) return read_fixed(entry);
    if (!entry.is_table()) {
        entry.fail("must be a number or a table such as { distribution = \"exponential\", mean = 1 }");
    }
    if (names_distribution(entry, "fixed")) {
        entry.allow_only({"distribution", "value"}, "parameter");
        return read_fixed(entry.require({"value"}));
    }
    if (names_distribution(entry, compound_name))
        entry.fail("only `branch_lengths` can be compound Dirichlet");
    std::vector<std::string> known;
    for (const FormKind& kind : form_kinds()) {
        if (names_distribution(entry, kind.name)) return read_form(entry, kind, {"distribution"});
        known.push_back(kind.name);
    }
    known.insert(known.end(), {"fixed", compound_name});
    const TomlEntry& name = entry.require({"distribution"});
    name.fail(unknown_name("distribution", name.text(), known));
}

Distribution read_positive_distribution(const TomlEntry& entry) {
    Distribution distribution = read_distribution(entry);
    if (distribution.upper() == 0) entry.fail("must be above 0");
    return distribution;
}

LengthPrior read_length_prior(const TomlEntry& entry) {
    if (!names_distribution(entry, compound_name)) return {read_positive_distribution(entry)};
    const TomlEntry* concentration = entry.find({"concentration"});
    return {read_compound_total(entry), true,
            concentration == nullptr ? 1 : concentration->positive_number()};
}

std::string to_toml(const LengthPrior& prior) {
    if (!prior.compound) return prior.distribution.to_toml();
    return fmt::format("{{ distribution = \"{}\", concentration = {}, tree_length = {} }}", compound_name,
                       prior.concentration, prior.distribution.to_toml());
}

}  // namespace genetide
