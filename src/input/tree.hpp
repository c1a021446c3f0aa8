#pragma once

#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

namespace genetide {

constexpr int no_node = -1;

struct Node {
    int parent = no_node;
    std::vector<int> children;
    double length = 0;  ///< Of the branch above; 0 at the root. NaN where a file gave none.

    bool operator==(const Node&) const = default;

    void serialize(auto& archive) { archive("parent", parent, "children", children, "length", length); }
};

/// A rooted tree of any degree. Nodes 0 .. leaf_count - 1 are the leaves; once matched with a table, leaf i
/// is its genome i. A branch goes by the number of the node below it.
struct Tree {
    std::vector<Node> nodes;
    int leaf_count = 0;
    int root = no_node;

    [[nodiscard]] int size() const { return static_cast<int>(nodes.size()); }
    [[nodiscard]] bool is_leaf(int node) const { return node < leaf_count; }
    Node& operator[](int node) { return nodes[node]; }
    const Node& operator[](int node) const { return nodes[node]; }
    bool operator==(const Tree&) const = default;

    /// `top` and the nodes below it, children before parents.
    [[nodiscard]] std::vector<int> postorder(int top) const;
    [[nodiscard]] std::vector<int> postorder() const { return postorder(root); }
    [[nodiscard]] double total_length() const;
    /// Per node, its distance from the root.
    [[nodiscard]] std::vector<double> depths() const;
    /// Whether every branch has a length.
    [[nodiscard]] bool has_lengths() const;

    void serialize(auto& archive) { archive("nodes", nodes, "leaf_count", leaf_count, "root", root); }
};

/// A tree as files hold it.
struct NamedTree {
    Tree tree;
    /// Per node. An inner node's label is as written (a name or a support), or empty.
    std::vector<std::string> labels;
    /// Per node, the pairs of its `[&key=value,...]` comments. May be empty as a whole.
    std::vector<std::map<std::string, std::string>> annotations;
    /// True if the file declares the tree rooted by `[&R]`, and false if unrooted by `[&U]`.
    std::optional<bool> rooted;
    /// Per node, the length with the file's digits. Empty unless the reader was asked for it.
    std::vector<std::string> written_lengths{};
    /// From `[&W 0.25]`, with which a summary of a sample gives a tree's share.
    std::optional<double> weight{};
    /// Whether a dating program wrote it, so that its tips may well differ in age.
    bool is_dated = false;

    /// Three branches at the base are how a tree without a root is written.
    [[nodiscard]] bool claims_root() const { return rooted.value_or(tree[tree.root].children.size() == 2); }
};

/// A sample of trees from elsewhere, such as the bootstrap or the posterior of a sequence alignment.
struct WeightedTrees {
    std::vector<Tree> trees;  ///< All different, and the most frequent first.
    std::vector<int> counts;

    [[nodiscard]] int total() const { return std::accumulate(counts.begin(), counts.end(), 0); }
};

}  // namespace genetide
