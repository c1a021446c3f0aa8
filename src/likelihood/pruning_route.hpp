// The messages of one evaluation of the pruning kernel, and the record of those that are stored.
//
// All messages run towards one inner node, where they meet. A stored message is found by a hash of all that
// it was computed from, so it serves any tree and any meeting that need it. A subtree that is tried in one
// place after another then costs about three messages per place, however deep the tree.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "likelihood/plan.hpp"

namespace genetide {

/// How one message comes about.
struct Leg {
    enum class Kind : char {
        leaf,
        root,  ///< The root's distribution.
        up,    ///< The product of two messages, carried up a branch,
        down   ///< or down one.
    };

    Kind kind = Kind::leaf;
    int slot = no_node;  ///< Of the plan, for the branch.
    int left = no_node;  ///< Earlier legs.
    int right = no_node;
    int shelf = no_node;  ///< Where the message is stored.
    bool is_stored = false;
    int patterns_from = no_node;  ///< A shelf with the same patterns, if there is one.
};

struct Route {
    std::vector<Leg> legs;
    /// The legs that meet.
    int outside = no_node;
    int left = no_node;
    int right = no_node;
    int shelves = 0;
};

/// So many messages are kept beyond those of the last evaluation.
constexpr int spare_shelves = 20;

class Router {
public:
    /// The legs that are not stored yet must be computed in their order. They then count as stored.
    Route route(const Plan& plan, const Coefficients& coefficients, int meeting);

private:
    struct Label {
        std::uint64_t shape = 0;    ///< A hash of the subtree,
        std::uint64_t content = 0;  ///< and of its coefficients too.
    };

    struct Shelf {
        Label label;
        std::uint64_t last_use = 0;
        /// It ended at a meeting. Few of those are needed again, so they share memory that stays in cache.
        bool is_fleeting = false;
    };

    int shelf_to_reuse(Label label, bool is_fleeting, std::size_t most);
    void store(Leg& leg, Label label, bool is_fleeting, std::size_t most);

    std::vector<Shelf> shelves_;
    std::unordered_map<std::uint64_t, int> by_content_;
    std::unordered_map<std::uint64_t, int> by_shape_;  ///< Without the fleeting.
    std::uint64_t uses_ = 0;
};

}  // namespace genetide
