// Which root the ancestors are reported under.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "history/ancestry/results.hpp"
#include "model/process/model.hpp"

namespace genetide {

enum class TreeOrigin {
    sampled,         ///< The topology was free. The user's tree, if any, is where it started.
    fixed_topology,  ///< The user's, with sampled lengths unless it is dated.
    given,           ///< The user's with its lengths, at given rates.
    tree_sample,     ///< The user's trees, each with its own root. The user's tree is the most central.
};

struct RootEvidence {
    TreeOrigin origin = TreeOrigin::sampled;
    std::optional<NamedTree> user_tree;  ///< Matched with the table.
    std::vector<int> outgroup;
};

struct Rooting {
    Tree tree;
    RootSource source = RootSource::assumed;
    bool reroots = false;  ///< The samples' own roots mean nothing, and must be moved to this one.
    std::string note;
    bool keeps_roots = false;  ///< Each sample stays on the branch where its root is, which may be another.

    /// Whether the root may be anywhere on a branch.
    [[nodiscard]] bool slides() const { return reroots && tree[tree.root].children.size() == 2; }
};

/// Throws InputError if an outgroup contradicts a root that the likelihood depends on.
Rooting choose_root(const Model& model, const Tree& summary, const RootEvidence& evidence,
                    std::span<const std::string> genomes);

bool is_rooted_on(const Tree& tree, std::span<const int> outgroup);

/// The sample rooted as `target` is, `share` of the way along the root's branch; or as near to that as its
/// topology allows.
Tree rooted_like(const Tree& sample, const Tree& target, double share);

/// The genomes that these names stand for. A name may be several, separated by commas. Throws InputError.
std::vector<int> match_outgroup(std::span<const std::string> names, std::span<const std::string> genomes);

}  // namespace genetide
