// The step of a tree search: the best other places for one subtree.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "inference/posterior/density.hpp"
#include "inference/posterior/slide.hpp"

namespace genetide {

struct Peak {
    Point point;
    double value = log_zero;  ///< Of the objective.

    void serialize(auto& archive) { archive("point", point, "value", value); }
};

struct RegraftEffort {
    int places = 20;    ///< At most so many are scored as they are. The best ninth lead on to others.
    int optimised = 2;  ///< The best of those have the branches around them optimised.
    double margin = 0;  ///< Places that cannot come this close to the present value are given up early.

    /// Roughly the multiplications for one subtree, whatever the size of the tree.
    [[nodiscard]] double cost(const Density& density) const {
        return 10 * optimised * density.surrogate_cost() / density.rows().genomes();
    }
};

struct Regraft : Peak {
    std::vector<int> changed;  ///< The branches that were crossed, and their neighbours.
};

/// The ends whose regrafts have been tried. An end goes by the splits around it, so the record outlasts
/// changes elsewhere in the tree.
class Visits {
public:
    /// An end of `tree` that is not on record and now is, or none.
    std::optional<BranchEnd> next(const Topologies& topologies, const Tree& tree, Random& random);
    [[nodiscard]] bool is_complete(const Topologies& topologies, const Tree& tree) const;
    /// After a change of the tree: takes the ends of these branches, and all topologies, off the record.
    void forget(const Topologies& topologies, const Tree& tree, const std::vector<int>& branches);
    /// Whether this is the first call for the topology. Up to four ends lead to the same one.
    bool is_new(SplitKey topology);
    void merge(const Visits& other) { ends_.insert(other.ends_.begin(), other.ends_.end()); }

    void serialize(auto& archive) { archive("ends", ends_, "topologies", topologies_); }

private:
    std::set<SplitKey> ends_;
    std::set<SplitKey> topologies_;
};

/// The best first, without topologies that `visits` knows.
std::vector<Regraft> regrafts(Density& density, const Peak& from, BranchEnd end, RegraftEffort effort,
                              Visits& visits);

/// All ends that can slide.
std::vector<BranchEnd> sliding_ends(const Topologies& topologies, const Tree& tree);

}  // namespace genetide
