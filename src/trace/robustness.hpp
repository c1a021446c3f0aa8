// What a job has found out about how far its answers would hold: with other families, with another model, and
// without any one family.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace genetide {

/// By the name of a log's column.
using NamedValues = std::map<std::string, double>;

struct FamilyInfluence {
    std::string family;
    NamedValues factors;  ///< By which the rates at the mode change without it.
};

/// One of the models among which a job chooses.
struct Rung {
    std::string family_rates;
    std::string branch_rates;
    std::string root{};         ///< Empty: the usual one.
    double held_out = 0;        ///< The mean log-likelihood of a family that was not fitted.
    double standard_error = 0;  ///< Of the difference from the best.
    bool chosen = false;
    /// Only the better models have these, from their mode for the whole table.
    NamedValues estimates{};
    std::string tree{};  ///< Newick.

    [[nodiscard]] std::string name() const {
        return family_rates + (branch_rates == "same" ? "" : "+" + branch_rates) +
               (root.empty() ? "" : "+" + root);
    }
};

struct Robustness {
    /// How many times as widely as its posterior a parameter would scatter among resampled tables.
    NamedValues widening;
    bool has_influences = false;
    std::vector<FamilyInfluence> influences;  ///< Of the families that might matter most.

    int wanted_replicates = 0;
    int replicates = 0;
    std::map<std::uint64_t, int> replicates_with_split;  ///< By SplitKey.

    bool is_auto = false;
    std::vector<Rung> ladder;  ///< The simplest first. Empty until one is chosen.

    /// Null if there is none.
    [[nodiscard]] const Rung* chosen() const {
        for (const Rung& rung : ladder) {
            if (rung.chosen) return &rung;
        }
        return nullptr;
    }
};

}  // namespace genetide
