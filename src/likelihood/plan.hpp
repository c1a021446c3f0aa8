// A tree as the kernels walk it, and the record of what they have already computed.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "input/tree.hpp"
#include "model/process/coefficients.hpp"

namespace genetide {

/// Merges two results, or reads a leaf, and lifts the outcome over a branch. Slots below the tree's size are
/// its nodes. The others have no branch. They hold the partial merges of a node with more than two children,
/// and give an only child a sibling that says nothing: a leaf whose cells are all missing.
struct Step {
    int slot = no_node;
    int left = no_node;
    int right = no_node;
    int parent = no_node;
    bool has_branch = true;

    [[nodiscard]] bool is_leaf() const { return left == no_node; }
};

class Plan {
public:
    explicit Plan(const Tree& tree);
    /// With a step for each operator.
    static Plan of_operators(const Tree& tree, const Coefficients& coefficients) {
        return coefficients.upper.empty() ? Plan(tree) : Plan(chained(tree, coefficients.upper_nodes));
    }

    const Step& operator[](int slot) const { return steps_[slot]; }
    [[nodiscard]] int slots() const { return static_cast<int>(steps_.size()); }
    /// The slots in use, parts before wholes. The root is last.
    [[nodiscard]] const std::vector<int>& order() const { return order_; }
    [[nodiscard]] int root() const { return order_.back(); }

private:
    void add(const Step& step);

    std::vector<Step> steps_;
    std::vector<int> order_;
};

/// Per class; none for a step without a branch.
std::span<const Branch> branches_of(const Step& step, const Coefficients& coefficients);

/// Puts one more operator, with a Branch per class, above a node's lowest. Returns its new node, which takes
/// over the rest of the chain.
int add_operator(Tree& tree, Coefficients& coefficients, int node, std::span<const Branch> branches);

struct Task {
    Step step;
    bool new_patterns = false;
};

/// Remembers what each slot was computed from, so that no caller has to say what it changed.
class ChangeTracker {
public:
    /// The steps that are out of date, in the plan's order. They then count as computed.
    std::vector<Task> refresh(const Plan& plan, const Coefficients& coefficients);

private:
    struct Entry {
        std::uint64_t shape = 0;  ///< A hash of the ordered subtree.
        std::uint64_t version = 0;
        std::uint64_t left_version = 0;
        std::uint64_t right_version = 0;
        bool is_root = false;
        std::vector<Branch> branches;
    };

    std::vector<Entry> entries_;
    std::uint64_t versions_ = 0;
};

}  // namespace genetide
