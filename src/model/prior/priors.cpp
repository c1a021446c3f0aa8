#include "model/prior/priors.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <optional>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "embedded/presets.hpp"
#include "genetide/error.hpp"
#include "input/text_input.hpp"
#include "model/prior/toml_entry.hpp"

namespace genetide {
namespace {

constexpr int priors_format_version = 1;

/// The keys that come in two forms, or are no priors.
std::vector<std::string> special_keys() {
    return {"duplication", "duplication_per_loss", "transfer",       "transfer_per_loss",
            "loss",        "loss_per_height",      "branch_lengths", "tree_length",
            "preset",      "format_version"};
}

/// A concentration is a number, a share is at most 1, and only a spread may be 0.
Distribution read_named(const TomlEntry& entry) {
    if (entry.key().ends_with("_concentration")) return Distribution::fixed_at(entry.positive_number());
    Distribution prior =
        entry.key().ends_with("_spread") ? read_distribution(entry) : read_positive_distribution(entry);
    if ((entry.key().ends_with("_share") || entry.key().ends_with("_retention")) && prior.upper() > 1)
        entry.fail("it cannot be above 1; give `upper = 1`, or a beta distribution");
    return prior;
}

void read_rate(const TomlEntry& file, const std::string& name, RatePrior& prior) {
    if (const TomlEntry* entry = file.find({name, name + "_per_loss"})) {
        prior = {read_distribution(*entry), entry->key() != name};
    }
}

/// Replaces those of `priors` that the file sets.
Priors overridden(Priors priors, const TomlEntry& file) {
    const TomlEntry* version = file.find({"format_version"});
    if (version != nullptr && version->number() != priors_format_version) {
        version->fail(fmt::format("this release reads version {} only", priors_format_version));
    }
    auto keys = special_keys();
    for (const auto& [key, prior] : priors.named) keys.push_back(key);
    file.allow_only(keys, "key");
    read_rate(file, "duplication", priors.duplication);
    read_rate(file, "transfer", priors.transfer);
    if (const TomlEntry* entry = file.find({"loss", "loss_per_height"})) {
        priors.loss = read_positive_distribution(*entry);
        priors.loss_per_height = entry->key() != "loss";
    }
    if (const TomlEntry* entry = file.find({"branch_lengths", "tree_length"})) {
        priors.branch_lengths = entry->key() == "tree_length"
                                    ? LengthPrior{read_positive_distribution(*entry), true}
                                    : read_length_prior(*entry);
    }
    for (auto& [key, prior] : priors.named) {
        if (const TomlEntry* entry = file.find({key})) prior = read_named(*entry);
    }
    return priors;
}

Priors default_priors() {
    const auto file = TomlEntry::parse(std::string(embedded::presets::default_toml), "preset default");
    Priors priors;
    for (const TomlEntry& entry : file.entries()) priors.named[entry.key()];
    for (const std::string& key : special_keys()) priors.named.erase(key);
    return overridden(priors, file);
}

std::optional<Priors> find_preset(const std::string& name, const Priors* stored) {
    if (name == "default" && stored != nullptr) return *stored;
    for (const auto& [preset, text] : embedded::presets::files) {
        if (preset == name) return parse_priors(std::string(text), "preset " + name, stored);
    }
    return std::nullopt;
}

}  // namespace

Priors load_priors(const std::string& file_or_preset, const Priors* stored) {
    std::error_code unreadable;
    const auto status = std::filesystem::status(file_or_preset, unreadable);
    // A folder does not hide a preset: results are often kept in one of the same name.
    if (!std::filesystem::exists(status) || std::filesystem::is_directory(status)) {
        if (auto preset = find_preset(file_or_preset, stored)) return *preset;
    }
    if (status.type() == std::filesystem::file_type::not_found) {
        throw input_error("{}: no such file, and {}", file_or_preset,
                          unknown_name("preset", file_or_preset, preset_names()));
    }
    const std::string toml = read_text(file_or_preset);
    if (trim(toml).empty()) throw InputError(file_or_preset + ": the file is empty");
    return parse_priors(toml, file_or_preset, stored);
}

Priors parse_priors(const std::string& toml, const std::string& source, const Priors* stored) {
    const TomlEntry file = TomlEntry::parse(toml, source);
    const TomlEntry* name = file.find({"preset"});
    if (name == nullptr) return overridden(stored != nullptr ? *stored : default_priors(), file);
    const std::optional<Priors> preset = find_preset(name->text(), stored);
    if (!preset) name->fail(unknown_name("preset", name->text(), preset_names()));
    return overridden(*preset, file);
}

std::string to_toml(const Priors& priors) {
    std::string text;
    const auto add = [&text](const std::string& key, const auto& value) {
        text += fmt::format("{} = {}\n", key, value);
    };
    const auto add_rate = [&add](const std::string& name, const RatePrior& prior) {
        add(prior.per_loss ? name + "_per_loss" : name, prior.distribution.to_toml());
    };
    add("format_version", priors_format_version);
    add_rate("duplication", priors.duplication);
    add_rate("transfer", priors.transfer);
    add(priors.loss_per_height ? "loss_per_height" : "loss", priors.loss.to_toml());
    add("branch_lengths", to_toml(priors.branch_lengths));
    for (const auto& [key, prior] : priors.named) add(key, prior.to_toml());
    return text;
}

std::vector<std::string> preset_names() {
    return transformed(embedded::presets::files,
                       [](const auto& preset) { return std::string(preset.first); });
}

}  // namespace genetide
