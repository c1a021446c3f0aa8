// Jumps between peaks of similar height, each with the change of lengths and rates that goes with it.
// With thousands of families a new topology is only accepted if its branches are right at once. Finding them
// takes dozens of evaluations, but it has to be done only once.
#pragma once

#include <set>
#include <vector>

#include "inference/fit/regraft.hpp"
#include "inference/posterior/jump.hpp"

namespace genetide {

class JumpTable {
public:
    /// Adds the jumps between two peaks, whole and region by region.
    void link(const Parameters& parameters, const Peak& from, const Peak& to);
    /// Adds the regrafts of one more end of a peak. False if all its ends have been surveyed.
    bool survey(Density& density, const Peak& peak, Random& random);
    [[nodiscard]] bool has_surveyed(const Topologies& topologies, const Tree& tree) const;
    void merge(const JumpTable& other);

    [[nodiscard]] const std::vector<Jump>& jumps() const { return jumps_; }
    /// How often each should be tried per iteration.
    [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
    [[nodiscard]] double total_weight() const;

    void serialize(auto& archive) {
        archive("jumps", jumps_, "weights", weights_, "keys", keys_, "visits", visits_);
    }

private:
    void add(const Jump& jump, double weight);

    std::vector<Jump> jumps_;
    std::vector<double> weights_;
    std::set<SplitKey> keys_;
    Visits visits_;
};

}  // namespace genetide
