// One node of the survivor kernel, for as many classes as a vector has lanes. The recursion is the exact
// kernel's. Every number of a pattern is a vector over those classes.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "likelihood/buffer.hpp"
#include "likelihood/patterns.hpp"
#include "model/coefficients.hpp"

namespace genetide {

constexpr int most_lanes = 8;
using Lanes = std::array<double, most_lanes>;

/// On this processor, for so many classes.
int survivor_lanes(int classes);

/// What the topology, the counts and the bounds fix.
struct SurvivorLayout {
    /// The values of one pattern, for 0 .. size - 1 surviving genes. Places count vectors.
    struct Span {
        std::uint32_t first = 0;
        std::uint16_t size = 0;
        PatternId pattern = 0;
    };
    struct Merge {
        Span own;
        Span left;
        Span right;
    };

    Patterns patterns;
    std::vector<Span> spans;    ///< Per pattern.
    std::vector<Merge> merges;  ///< By rising size, and like ones together, so that loops can be predicted.
    std::size_t values = 0;
    int largest = 0;  ///< Of the sizes.
    double cost = 0;
};

/// Per pattern, P(its counts | so many genes at the top of the branch survive).
struct SurvivorValues {
    /// Only a few patterns need one.
    struct Scale {
        std::array<int, most_lanes> exponents{};  ///< The values are to be multiplied by 2 to these powers,
        Lanes factors{};                          ///< after this node has multiplied them by these.
    };

    Buffer values;
    std::vector<Scale> scales;        ///< The first changes nothing.
    std::vector<PatternId> scale_of;  ///< Per pattern; empty if the first serves all.

    [[nodiscard]] int scale_index(int pattern) const { return scale_of.empty() ? 0 : scale_of[pattern]; }
};

struct SurvivorRates {
    // Of the branch, thinned to the genes that survive below it.
    Lanes q;
    Lanes not_q;
    Lanes gain;
    Lanes none_gained;
    // Of the junction.
    Lanes in_left;
    Lanes only_in_right;
    Lanes right_survives;
    Lanes right_dies;
    // Of a whole-genome duplication: the chances that a gene that survives does so in one copy, in two or in
    // three.
    bool is_wgd = false;
    std::array<Lanes, most_wgd_copies> copies;
};

struct SurvivorStep {
    int lanes = 0;
    const SurvivorLayout& layout;
    const SurvivorRates& rates;
    const SurvivorValues* left = nullptr;  ///< None for a leaf.
    const SurvivorValues* right = nullptr;
    bool is_root = false;  ///< Then only the first value of each pattern is computed.
    /// In reverse, weighs each history by the genes that survive a triplication in three copies.
    bool counts_triples = false;
};

void lift_survivors(const SurvivorStep& step, SurvivorValues& result);

/// Posterior expectations on one branch, summed over the families. All its slopes follow from them.
struct SurvivorCounts {
    Lanes families{};
    Lanes weight{};   ///< The same, but for SurvivorStep::counts_triples.
    Lanes at_top{};   ///< Surviving genes.
    Lanes at_foot{};  ///< Surviving genes.
    Lanes gained{};   ///< Those that came by transfer.
    /// At the top, in the families whose count at this leaf is missing. The others leave those out.
    Lanes at_top_of_missing{};
};

/// `adjoints` are the derivatives of the log-likelihood by the node's values, and are stored like them. Adds
/// to those of the children.
SurvivorCounts reverse_survivors(const SurvivorStep& step, const SurvivorValues& own, const double* adjoints,
                                 double* left_adjoints, double* right_adjoints);

}  // namespace genetide
