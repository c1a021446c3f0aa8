// One step of the exact kernel: all patterns of a node, for one class of families.
#pragma once

#include <cstddef>
#include <vector>

#include "likelihood/buffer.hpp"
#include "likelihood/rows.hpp"
#include "likelihood/survival.hpp"

namespace genetide {

/// What the topology and the counts fix.
struct ExactLayout {
    struct Pattern {
        std::size_t offset = 0;  ///< Of its total + 1 values.
        int total = 0;           ///< Of its counts.
        int gap = 0;             ///< Patterns with the same missing genomes share it.
    };

    Patterns patterns;
    Patterns gaps;
    std::vector<Pattern> of;
    /// By gap, then by falling total, so that neighbours fill vector lanes evenly.
    std::vector<PatternId> order;
    std::size_t values = 0;
    int largest_total = 0;
};

/// Per pattern, P(its counts | s surviving genes) for s = 0 .. total.
struct ExactValues {
    struct Scale {
        int exponent = 0;  ///< The values are to be multiplied by 2 to this power.
        int last = 0;      ///< Later values count as 0.
        double error = 0;  ///< No value has lost more than this to underflow and trimming.
    };

    Buffer values;
    std::vector<Scale> scales;
    std::vector<Survival> of_gap;
};

struct ExactPart {
    const ExactLayout* layout = nullptr;
    const ExactValues* values = nullptr;
};

struct ExactScratch {
    Buffer binomials;
    Buffer weights;
    std::vector<const double*> columns;
    Buffer lanes;
};

struct ExactStep {
    const ExactLayout* layout = nullptr;
    ExactPart left;  ///< Empty for a leaf.
    ExactPart right;
    const Branch* branch = nullptr;  ///< None for a partial merge.
    bool is_root = false;            ///< Then only the first value of each pattern is computed.
    double negligible = 0;           ///< Last values below this share of the largest are trimmed off.
};

/// Uses the best vector instructions of this processor.
void compute_exact_step(const ExactStep& step, ExactScratch& scratch, ExactValues& result);

/// The name of those instructions.
const char* vector_instructions();

}  // namespace genetide
