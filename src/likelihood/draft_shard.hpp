// The draft kernel on a fixed set of rows with the same bound.
#pragma once

#include <span>
#include <vector>

#include "likelihood/draft_route.hpp"
#include "likelihood/draft_step.hpp"
#include "model/slopes.hpp"

namespace genetide {

/// What a reverse pass has to do at a leg.
struct Wanted {
    bool own = false;     ///< The slopes of its branch.
    bool within = false;  ///< Those, or the slopes of a branch below it.
};

/// What all shards are to evaluate.
struct DraftOrder {
    const Plan& plan;
    const Coefficients& coefficients;
    Route route;
    std::vector<Wanted> wanted;  ///< Per leg, and none that goes down. Empty for the value alone.
};

class DraftShard {
public:
    DraftShard(const Rows& rows, std::vector<int> members, DraftShape shape);

    [[nodiscard]] const std::vector<int>& members() const { return members_; }
    /// Per member, from the last evaluation.
    [[nodiscard]] const std::vector<double>& log_probabilities() const { return log_probabilities_; }

    /// The sum of the rows' log-probabilities. Adds the wanted derivatives to `slopes`.
    double evaluate(const DraftOrder& order, CoefficientSlopes& slopes);

private:
    Messages& messages(const DraftOrder& order, int leg) { return shelves_[order.route.legs[leg].shelf]; }
    const double* matrices(std::span<const Branch> branches, Leg::Kind direction);
    void read_leaf(Messages& leaf, std::span<const Branch> branches) const;
    void read_root(Messages& root, std::span<const Branch> branches);
    void compute(const DraftOrder& order, const Leg& leg);
    void reverse(const DraftOrder& order, int number, CoefficientSlopes& slopes);
    void reverse_product(const DraftOrder& order, int number, BranchSlope* slopes);
    double* new_adjoint(const DraftOrder& order, int leg);

    const Rows* rows_;
    std::vector<int> members_;
    DraftShape shape_;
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
