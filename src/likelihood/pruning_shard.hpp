// The pruning kernel on a fixed set of rows with the same bound.
#pragma once

#include <span>
#include <vector>

#include "likelihood/pruning_route.hpp"
#include "likelihood/pruning_step.hpp"
#include "model/slopes.hpp"

namespace genetide {

/// What a reverse pass has to do at a leg.
struct Wanted {
    bool own = false;     ///< The slopes of its branch.
    bool within = false;  ///< Those, or the slopes of a branch below it.
};

/// What all shards are to evaluate.
struct PruningOrder {
    const Plan& plan;
    const Coefficients& coefficients;
    Route route;
    std::vector<Wanted> wanted;  ///< Per leg, and none that goes down. Empty for the value alone.
};

class PruningShard {
public:
    PruningShard(const Rows& rows, std::vector<int> members, PruningShape shape);

    [[nodiscard]] const std::vector<int>& members() const { return members_; }
    /// Per member, from the last evaluation.
    [[nodiscard]] const std::vector<double>& log_probabilities() const { return log_probabilities_; }

    /// The sum of the rows' log-probabilities. Adds the wanted derivatives to `slopes`.
    double evaluate(const PruningOrder& order, CoefficientSlopes& slopes);

private:
    Messages& messages(const PruningOrder& order, int leg) { return shelves_[order.route.legs[leg].shelf]; }
    const double* matrices(std::span<const Branch> branches, Leg::Kind direction);
    void read_leaf(Messages& leaf, std::span<const Branch> branches) const;
    void read_root(Messages& root, std::span<const Branch> branches);
    void compute(const PruningOrder& order, const Leg& leg);
    void reverse(const PruningOrder& order, int number, CoefficientSlopes& slopes);
    void reverse_product(const PruningOrder& order, int number, BranchSlope* slopes);
    double* new_adjoint(const PruningOrder& order, int leg);

    const Rows* rows_;
    std::vector<int> members_;
    PruningShape shape_;
    std::vector<int> copy_numbers_;  ///< 0 .. bound - 1.
    std::vector<double> families_;
    std::vector<double> log_probabilities_;
    std::vector<Messages> shelves_;
    std::vector<Buffer> adjoints_;  ///< Per leg, while the reverse pass needs it.
    std::vector<Buffer> spare_adjoints_;
    Buffer matrices_;
    Buffer by_matrices_;
    Buffer scratch_;
};

}  // namespace genetide
