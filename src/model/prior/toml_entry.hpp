#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/prior/priors.hpp"

namespace genetide {

/// A value of a TOML file that knows where it stands. Every complaint is an InputError that names the file,
/// the line and the key.
class TomlEntry {
public:
    /// The table that is the whole file.
    static TomlEntry parse(const std::string& text, const std::string& source);

    [[nodiscard]] const std::string& key() const { return key_; }
    [[nodiscard]] bool is_table() const { return is_table_; }
    [[nodiscard]] const std::vector<TomlEntry>& entries() const { return entries_; }
    [[nodiscard]] bool is_number() const { return number_.has_value(); }
    /// Finite, unless `may_be_infinite`.
    [[nodiscard]] double number(bool may_be_infinite = false) const;
    [[nodiscard]] double positive_number() const;
    [[nodiscard]] const std::string& text() const;

    /// The entry of this table under any of the keys, or null. Complains if there are two.
    [[nodiscard]] const TomlEntry* find(const std::vector<std::string>& keys) const;
    /// As find, but complains if there is none.
    [[nodiscard]] const TomlEntry& require(const std::vector<std::string>& keys) const;
    /// Complains of a key in this table that is nearly this one.
    void refuse_misspelt(const std::string& key) const;
    /// Complains of any other key in this table. `noun` says what the keys are.
    void allow_only(const std::vector<std::string>& keys, const std::string& noun) const;

    [[noreturn]] void fail(const std::string& cause) const;

private:
    struct Builder;

    std::string key_;
    std::string place_;
    bool is_table_ = false;
    std::optional<double> number_;
    std::optional<std::string> text_;
    std::vector<TomlEntry> entries_;
};

/// Says that `name` is no known `noun`, suggests the nearest of `known` and lists them all.
std::string unknown_name(const std::string& noun, const std::string& name,
                         const std::vector<std::string>& known);

// The TOML form of one prior.

/// A number, which is then fixed, or a table that names a distribution.
Distribution read_distribution(const TomlEntry& entry);
/// As read_distribution, for a parameter that cannot be fixed at 0.
Distribution read_positive_distribution(const TomlEntry& entry);

/// A distribution of each branch's length, or a compound Dirichlet.
LengthPrior read_length_prior(const TomlEntry& entry);
std::string to_toml(const LengthPrior& prior);

}  // namespace genetide
