// A run's way through a sample of trees, whose weights the counts must not change. That is a cut posterior
// (Plummer 2015), for which a chain has to reach the parameters' posterior on each tree before it is sampled.
//
// On a new tree the run finds the mode, carries its deviation from the last mode over to it, and makes a
// short warm-up. If both posteriors were normal with one covariance, the first two steps alone would be
// exact. The most frequent trees keep chains of their own, which go on where they were left.
#pragma once

#include <vector>

#include "inference/sampler/mass_matrix.hpp"
#include "inference/sampler/tree_schedule.hpp"

namespace genetide {

class TreeTour {
public:
    TreeTour() = default;
    /// `effort` scales the warm-up on each tree.
    TreeTour(TreeSchedule schedule, double effort) : schedule_(schedule), effort_(effort) {}

    /// Whether the chain is on the tree for this sample.
    [[nodiscard]] bool has_arrived(std::int64_t row) const { return visit_ == row / samples_per_visit; }
    /// Where a chain at `point` goes on for this sample. `central` is the mass matrix of the job's warm-up.
    Point move_on(Density& density, MassMatrix& central, const Point& point, std::int64_t row, int thinning);

    [[nodiscard]] bool is_warm() const { return moves_left_ <= 0 || iterations_left_ <= 0; }
    /// Of the warm-up on this tree. A chain that is stuck gets more.
    void count_iteration(bool has_moved) {
        moves_left_ -= has_moved ? 1 : 0;
        --iterations_left_;
    }
    /// For this tree.
    MassMatrix& mass(const Parameters& parameters, const MassMatrix& central);

    template <class Archive>
    void serialize(Archive& archive) {
        archive("schedule", schedule_, "effort", effort_, "visit", visit_, "tree", tree_, "mode", mode_,
                "kept", kept_, "moves_left", moves_left_, "iterations_left", iterations_left_);
    }

private:
    struct KeptChain {
        Point mode;
        Point point;

        template <class Archive>
        void serialize(Archive& archive) {
            archive("mode", mode, "point", point);
        }
    };

    TreeSchedule schedule_;
    double effort_ = 1;
    std::int64_t visit_ = -1;
    int tree_ = -1;
    Point mode_;
    std::vector<KeptChain> kept_;  ///< By tree. Without nodes until it has been visited.
    int moves_left_ = 0;
    int iterations_left_ = 0;
    MassMatrix mass_;  ///< Follows from the mode.
};

}  // namespace genetide
