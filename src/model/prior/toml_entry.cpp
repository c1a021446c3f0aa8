#include "model/prior/toml_entry.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide {

struct TomlEntry::Builder {
    /// `prefix` is the dotted path of the table, with a final dot.
    static std::vector<TomlEntry> entries(const toml::table& table, const std::string& source,
                                          const std::string& prefix) {
        std::vector<TomlEntry> result;
        for (const auto& [key, node] : table) {
            TomlEntry& entry = result.emplace_back();
            entry.key_ = key.str();
            const std::string path = prefix + entry.key_;
            entry.place_ = fmt::format("{}: line {}: {}", source, node.source().begin.line, path);
            entry.is_table_ = node.is_table();
            if (node.is_table()) entry.entries_ = entries(*node.as_table(), source, path + ".");
            if (node.is_integer()) entry.number_ = static_cast<double>(node.as_integer()->get());
            if (node.is_floating_point()) entry.number_ = node.as_floating_point()->get();
            if (node.is_string()) entry.text_ = node.as_string()->get();
        }
        return result;
    }
};

TomlEntry TomlEntry::parse(const std::string& text, const std::string& source) {
    TomlEntry file;
    file.place_ = source;
    file.is_table_ = true;
    try {
        file.entries_ = Builder::entries(toml::parse(text), source, "");
    } catch (const toml::parse_error& error) {
        throw input_error("{}: line {}: not valid TOML: {}", source, error.source().begin.line,
                          error.description());
    }
    return file;
}

double TomlEntry::number(bool may_be_infinite) const {
    if (!number_) fail(text_ ? "must be a number, without quotes" : "must be a number");
    if (std::isnan(*number_) || (std::isinf(*number_) && !may_be_infinite)) fail("must be a finite number");
    return *number_;
}

double TomlEntry::positive_number() const {
    if (number() <= 0) fail("must be above 0");
    return number();
}

const std::string& TomlEntry::text() const {
    if (!text_) fail("must be a name in quotes");
    return *text_;
}

const TomlEntry* TomlEntry::find(const std::vector<std::string>& keys) const {
    const TomlEntry* found = nullptr;
    for (const TomlEntry& entry : entries_) {
        if (std::ranges::count(keys, entry.key_) == 0) continue;
        if (found != nullptr) entry.fail(fmt::format("give `{}` or `{}`, not both", found->key_, entry.key_));
        found = &entry;
    }
    return found;
}

const TomlEntry& TomlEntry::require(const std::vector<std::string>& keys) const {
    const TomlEntry* found = find(keys);
    if (found == nullptr) fail(fmt::format("needs `{}`", join(keys, "` or `")));
    return *found;
}

void TomlEntry::refuse_misspelt(const std::string& key) const {
    for (const TomlEntry& entry : entries_) {
        const std::string suggestion = did_you_mean(entry.key_, {&key, 1});
        if (entry.key_ != key && !suggestion.empty()) entry.fail("unknown key" + suggestion);
    }
}

void TomlEntry::allow_only(const std::vector<std::string>& keys, const std::string& noun) const {
    for (const TomlEntry& entry : entries_) {
        if (!contains(keys, entry.key_)) entry.fail(unknown_name(noun, entry.key_, keys));
    }
}

void TomlEntry::fail(const std::string& cause) const { throw InputError(place_ + ": " + cause); }

std::string unknown_name(const std::string& noun, const std::string& name,
                         const std::vector<std::string>& known) {
    return fmt::format("unknown {} {} (known: {}){}", noun, in_quotes(name), join(known, ", "),
                       did_you_mean(name, known));
}

}  // namespace genetide
