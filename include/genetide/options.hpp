// A model and its rates, in the words of the command line. The program fills these very structs.
// New members are only added at the end, with a default that keeps the old behaviour.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace genetide {

struct ModelOptions {
    std::string process = "full";       ///< --model: full, no-transfer, no-duplication, hahn or presence.
    std::string family_rates = "same";  ///< same, gamma:K, groups:K or lognormal:K.
    std::string branch_rates = "same";  ///< same, free or by-family. Empty: the program's choice.
    std::vector<std::string> clades{};  ///< --clade-rates, each NAME=A,B,...
    /// equilibrium, poisson, negative-binomial, heavy-tailed or stem. Empty: as fits the rest.
    std::string root{};
    bool dated = false;                ///< The tree's lengths are times, and fixed.
    std::vector<std::string> stems{};  ///< --stem-rates, each NAME=A,B,...
    std::string rate_tree{};           ///< A file.
    std::string wgd{};                 ///< A file.
    bool annotation_error = false;
    bool error_by_genome = false;
    bool undated = false;  ///< The tree's lengths are no times, although its tips are of one age.
};

/// The default where parameters are estimated rather than given. With both kinds of variation left empty, the
/// table chooses them and the root, and the inputs show whether the tree is dated and the table one of
/// presence. With either set, the other is gamma:4 or same, and an empty process is full.
inline ModelOptions inference_model() { return {.process = "", .family_rates = "", .branch_rates = ""}; }

/// A model with all its parameters, as `genetide loglik` takes it. Rates are per unit of the tree's length.
struct GivenRates {
    ModelOptions model{};
    std::optional<double> duplication{};  ///< Per gene.
    std::optional<double> transfer{};     ///< Per family.
    std::optional<double> loss{};         ///< Per gene; 1 unless the tree is dated.
    std::optional<double> gamma_shape{};
    std::optional<double> root_mean{};
    std::optional<double> root_shape{};
    std::vector<std::string> groups{};         ///< Each SHARE,DUPLICATION,LOSS,TRANSFER.
    std::vector<std::string> clade_factors{};  ///< Each DUPLICATION,LOSS,TRANSFER.
    std::vector<std::string> values{};         ///< --set, each NAME=VALUE.
};

}  // namespace genetide
