// One node of the survivor kernel, for as many classes as a vector has lanes. The recursion is the exact
// kernel's. Every number of a pattern is a vector over those classes.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "likelihood/buffer.hpp"
#include "likelihood/rows.hpp"
#include "model/process/coefficients.hpp"

namespace genetide {

constexpr int most_lanes = 16;
using Lanes = std::array<double, most_lanes>;

/// Single precision has twice the lanes and needs half the memory. Its log-likelihood of a whole table is off
/// by about 0.01, which suits a sampler's proposals but neither a climb nor differences of the gradient.
enum class Precision : char { full, single };

/// On this processor, for so many classes.
int survivor_lanes(int classes, Precision precision);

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
    /// All classes share it, so one that is beyond the range of the numbers below the best counts as 0.
    struct Scale {
        int exponent = 0;   ///< The values are to be multiplied by 2 to this power,
        double factor = 1;  ///< after this node has multiplied them by this.
    };

    Buffer values;
    std::vector<Scale> scales;  ///< Per pattern.
};

/// Each list is by class, and is filled up to a multiple of most_lanes with copies of the last.
struct SurvivorRates {
    // Of the branch, thinned to the genes that survive below it.
    std::vector<double> q, not_q, gain, none_gained;
    // Of the junction.
    std::vector<double> in_left, only_in_right, right_survives, right_dies;
    // Of a whole-genome duplication: the chances that a gene that survives does so in one copy, in two or in
    // three.
    bool is_wgd = false;
    std::array<std::vector<double>, most_wgd_copies> copies;
};

struct SurvivorStep {
    Precision precision = Precision::full;
    int lanes = 0;
    int first_class = 0;
    const SurvivorLayout& layout;
    const SurvivorRates& rates;
    const SurvivorValues* left = nullptr;  ///< None for a leaf.
    const SurvivorValues* right = nullptr;
    bool is_root = false;  ///< Then only the first value of each pattern is computed.
    /// In reverse, weighs each history by the genes that survive a triplication in three copies.
    bool counts_triples = false;
};

void lift_survivors(const SurvivorStep& step, SurvivorValues& result);

/// Posterior expectations on one branch, summed over the families. All its derivatives follow from them.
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
/// to those of the children, if there are any.
SurvivorCounts reverse_survivors(const SurvivorStep& step, const SurvivorValues& own, const Buffer& adjoints,
                                 Buffer* left_adjoints, Buffer* right_adjoints);

}  // namespace genetide
