#pragma once

#include <vector>

#include "input/tree.hpp"

namespace genetide {

/// A topology and all continuous parameters, in coordinates that may take any real value.
struct Point {
    Tree tree;  ///< Its lengths count only where they are fixed.
    std::vector<double> globals;
    /// Node by node, the coordinates of the branch above: its length's, then its factors'. The root's are
    /// unused.
    std::vector<double> branches;

    bool operator==(const Point&) const = default;

    [[nodiscard]] int per_branch() const { return static_cast<int>(branches.size()) / tree.size(); }
    double* branch(int node) { return branches.data() + static_cast<std::ptrdiff_t>(node) * per_branch(); }
    [[nodiscard]] const double* branch(int node) const {
        return branches.data() + static_cast<std::ptrdiff_t>(node) * per_branch();
    }

    void serialize(auto& archive) { archive("tree", tree, "globals", globals, "branches", branches); }
};

/// Some of a point's coordinates: so many of the first globals, then those of these branches.
struct Selection {
    int globals = 0;
    std::vector<int> nodes;

    [[nodiscard]] std::vector<double> read(const Point& point) const;
    /// Moves them by `scale` times `step`.
    void shift(Point& point, const std::vector<double>& step, double scale = 1) const;
};

/// The same unrooted tree and branches, hanging from another inner node.
void reroot(Point& point, int node);

}  // namespace genetide
