// A model is a list of components. What the rest of the program may know of them is in its parameter table
// and its traits.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/process/parameter_table.hpp"

namespace genetide {

/// Which families could be in the table, and which of their genes.
struct Observation {
    int min_genes = 0;
    int min_genomes = 0;               ///< 0 or 2.
    std::vector<double> completeness;  ///< Per genome, the share of genes found. Empty: all of them.

    /// With --both-sides, the genomes on one side of the root, sorted. min_genomes is then 2, and counts
    /// sides.
    std::vector<int> one_side{};

    [[nodiscard]] double share_found(int genome) const {
        return completeness.empty() ? 1 : completeness[genome];
    }
    /// What min_genomes counts the genome as.
    [[nodiscard]] int group_of(int genome) const {
        return one_side.empty()
                   ? genome
                   : static_cast<int>(std::binary_search(one_side.begin(), one_side.end(), genome));
    }
};

/// Branches that share rates with all others of the same name: the one above the genomes' last common
/// ancestor, and of a whole clade all below it that have no other name.
struct Clade {
    enum class Extent : char {
        whole,
        stem,
        exact_stem,  ///< No other genome may be below it.
    };

    std::string name;
    std::vector<int> genomes;
    Extent extent = Extent::whole;
};

/// A whole-genome duplication on the branch above the genomes' last common ancestor. What is not given is
/// estimated.
struct WgdEvent {
    std::vector<int> genomes;
    int copies = 2;
    std::optional<double> age{};  ///< Above that ancestor.
    std::optional<double> retention{};
    std::string name{};   ///< For the reader.
    std::string place{};  ///< In its file, for messages.
};

/// In the words of the options of the same names.
struct ModelSpec {
    std::string process = "full";
    std::string family_rates = "same";
    std::string branch_rates = "same";
    std::vector<Clade> clades{};
    std::string root{};  ///< Empty: equilibrium where the model has one, else negative binomial.
    bool dated = false;
    std::vector<WgdEvent> wgds{};
    std::string wgd_file{};  ///< Empty once the job is stored.
    bool annotation_error = false;
    std::vector<std::string> error_genomes{};  ///< The names of all, if each has an error of its own.
    /// The two branches at the root have the same free factors. Jobs stored before format 3 say no.
    bool shares_root_factors = true;
};

/// What the components declare besides their parameters.
struct ModelTraits {
    bool has_duplication = true;
    bool has_transfer = true;
    bool duplication_is_loss = false;
    bool has_two_states = false;  ///< A family is present or absent.
    bool dated = false;           ///< The lengths are times, and fixed.

    int classes = 1;
    bool shares_are_of_table = false;
    bool classes_have_own_rates = false;  ///< The common rates are then their means; classes have no order.
    /// Per class, its place among the kinds of family, with mean 0 and variance 1 in each dimension. Empty if
    /// the classes have no fixed places.
    std::vector<std::vector<double>> class_points;
    bool has_latent_classes = false;     ///< All their rates are functions of those places,
    bool classes_have_own_roots = true;  ///< and so are their root means, unless those follow from the rates.
    bool has_side_peaks = false;         ///< A branch may explain its genomes by one class or by another.

    bool varies_by_branch = false;
    bool root_follows_rates = false;  ///< Duplication must then stay below loss.
    std::string needs_fixed_tree;     ///< Why, if it does.

    /// For `describe`.
    std::string process_words;
    std::string family_words = "the same rates in all families";
    std::string branch_words = "the same rates on all branches";
    std::string root_words;
    std::string further_words;
};

class Component;

struct Model : ModelTraits {
    /// Throws InputError, with the reason, if a word is unknown or the parts have no meaning together.
    explicit Model(ModelSpec wanted, Observation seen = {});
    Model() : Model(ModelSpec()) {}

    ModelSpec spec;  ///< With each word in its one standard form.
    Observation observation;
    ParameterTable table;
    std::vector<std::shared_ptr<const Component>> components;

    /// Whether every rooting of a tree has the same likelihood, and trees are sampled and written without a
    /// root.
    [[nodiscard]] bool unrooted() const { return root_follows_rates && !varies_by_branch && !dated; }

    /// Every parameter at its typical value.
    [[nodiscard]] State typical_state(Tree tree) const;
    /// The same, but with the tree of another model's state, and its values of the parameters of the same
    /// names.
    [[nodiscard]] State carried_over(const Model& other, const State& state) const;
    /// Sets the parameters that are tied to others or derived from them.
    void complete(State& state) const;
    /// As Component::relabel.
    void relabel(std::span<double> globals, std::span<const double> pivot = {}) const;

    [[nodiscard]] Evolution evolution(const State& state) const;
    /// The chain rule through `evolution`. The tree's lengths get the derivatives by their logarithms.
    [[nodiscard]] State pull_back(const State& state, const Evolution& evolution,
                                  Evolution derivatives) const;
    /// Per node, the factors on its branch for a typical family.
    [[nodiscard]] std::vector<Rates> branch_factors(const State& state) const;
};

/// In words that complete "The model was ...".
std::string describe(const Model& model);

}  // namespace genetide
