// The inner loops of the pruning kernel. A message is one vector over copy numbers for each class of
// families.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "likelihood/buffer.hpp"
#include "likelihood/patterns.hpp"

namespace genetide {

constexpr int largest_pruning_bound = 1024;

struct PruningShape {
    std::ptrdiff_t bound = 0;  ///< Inner nodes hold fewer genes than this multiple of 4.
    std::ptrdiff_t classes = 0;

    [[nodiscard]] std::ptrdiff_t message() const { return bound * classes; }
    /// Messages are computed four at a time, and a sweep may overshoot.
    [[nodiscard]] std::size_t room(std::size_t messages) const {
        return (messages + 3) / 4 * 4 * message() + 4;
    }
    /// The classes' matrices lie side by side, with so much from row to row. It is no large power of 2, or a
    /// column would crowd into a few sets of the cache.
    [[nodiscard]] std::ptrdiff_t stride() const {
        return (message() + 7) / 8 * 8 + (message() < 128 ? 0 : 8);
    }
    [[nodiscard]] std::ptrdiff_t matrices() const { return bound * stride(); }
};

struct Messages {
    Patterns patterns;
    Buffer values;
    std::vector<int> exponents;  ///< Each message is to be multiplied by 2 to this power.
};

/// Multiplies the messages of two sides, pair by pair, and then by a matrix for each class.
struct PruningProduct {
    PruningShape shape;
    const Messages* left = nullptr;
    const Messages* right = nullptr;
    std::span<const PatternPair> pairs;
    const double* matrices = nullptr;  ///< A row for each entry of the product. None: the identity.
};

/// The reverse of a PruningProduct, whose `matrices` are transposed here. Outputs are added to, and optional.
struct PruningReverse {
    const Messages* result = nullptr;
    double* by_result = nullptr;  ///< Is overwritten.
    double* by_left = nullptr;
    double* by_right = nullptr;
    double* by_matrices = nullptr;
};

/// The node where the messages from above and from its two parts meet, row by row.
struct PruningMeeting {
    PruningShape shape;
    const Messages* outside = nullptr;
    const Messages* left = nullptr;
    const Messages* right = nullptr;
    std::span<const double> class_weights;
    std::span<const double> families;  ///< Per row.
    std::span<double> log_probabilities;
    // Added to, and optional. The first three go together.
    double* by_left = nullptr;
    double* by_right = nullptr;
    double* by_log_weights = nullptr;
    double* by_outside = nullptr;
};

void multiply_messages(const PruningProduct& product, Buffer& scratch, Messages& result);
void reverse_messages(const PruningProduct& product, const PruningReverse& outputs, Buffer& scratch);
void meet_messages(const PruningMeeting& meeting, Buffer& scratch);
void transpose_matrices(PruningShape shape, double* matrices);

/// Scales a message that nears underflow, and returns the change of its exponent.
int rescale_message(std::span<double> message);

}  // namespace genetide
