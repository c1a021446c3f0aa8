// The posterior of a family's history at one state, over all rate classes and with no bound that matters.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "history/ancestry/prepared_state.hpp"
#include "likelihood/exact.hpp"
#include "likelihood/expectations.hpp"

namespace genetide {

struct FamilyPosterior {
    double log_probability = 0;  ///< Of the row among all families, observable or not.
    std::vector<double> classes;
    std::vector<Expectations> nodes;  ///< Per node of the state's tree.
    bool cut_off = false;             ///< Even the largest bound that is allowed was too low.
};

/// Gets a row and its block.
using PosteriorVisitor = std::function<void(int row, int block, const FamilyPosterior&)>;

/// The exact kernel gives the probabilities of rows and classes, and the pruning engine the ancestors.
class FamilyPosteriors {
public:
    /// Of `count` consecutive families of `source`. `model` must outlive this. `stop` is as in ExactKernel.
    FamilyPosteriors(const Table& source, const Model& model, int first, int count, StopSignal stop = {});
    FamilyPosteriors(const FamilyPosteriors&) = delete;  // Its parts refer to each other.

    /// Shows each row's posterior to `visitor`, with bounds that cut off less than about `tolerance` genes at
    /// any node. Blocks run in parallel. Which rows make a block, and their order in it, does not depend on
    /// the threads. Throws InputError, naming the family, if the state cannot produce a row.
    void visit(const State& state, double tolerance, const PosteriorVisitor& visitor);

    /// Of the last visit, as from class_bounds.
    [[nodiscard]] const std::vector<int>& bounds() const { return bounds_; }

    const Table table;
    const Rows rows{table};

private:
    /// For a row that the engine cannot hold. Adds to `nodes`, and returns whether its bound was too low.
    bool solve_plainly(const PreparedState& prepared, int row, const FamilyPosterior& family,
                       double tolerance, std::vector<Expectations>& nodes) const;

    const Model& model_;
    StopSignal stop_;
    ExactKernel exact_;
    std::vector<int> bounds_;
};

/// The two largest of a row's counts, each divided by the share of its genome's genes that is found.
std::array<double, 2> largest_cells(std::span<const int> row, const Observation& observation);

int block_count(const Rows& rows);

/// Roughly the seconds that a visit takes on one core of a current processor. Bounds not given are guessed.
double posterior_cost(const Rows& rows, const Model& model, std::span<const int> bounds = {});

}  // namespace genetide
