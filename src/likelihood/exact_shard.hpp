// The exact kernel on a fixed set of rows.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "core/cancelled.hpp"
#include "likelihood/exact_step.hpp"
#include "likelihood/plan.hpp"

namespace genetide {

class ExactShard {
public:
    /// ln P(row | class), and the logarithm of a bound on what underflow and trimming took from that
    /// probability.
    struct Result {
        double log_probability = 0;
        double log_error = 0;
    };

    /// Without `keep_values`, a node's values are dropped as soon as its parent has them.
    /// `negligible` is as in ExactStep.
    ExactShard(const Rows& rows, std::vector<int> members, int classes, bool keep_values, double negligible);

    [[nodiscard]] const std::vector<int>& members() const { return members_; }

    /// Starts an evaluation that differs from the accepted one by these tasks.
    void lay_out(const Plan& plan, std::span<const Task> tasks);
    /// May run for several classes at once.
    void compute(const Plan& plan, const Coefficients& coefficients, int rate_class, const StopSignal& stop);
    [[nodiscard]] Result result(int member, int rate_class) const;
    void accept();

private:
    struct Slot {
        std::array<std::shared_ptr<const ExactLayout>, 2> layouts;
        int accepted = 0;
        int current = 0;
    };
    struct OfClass {
        std::vector<std::array<ExactValues, 2>> values;  ///< Per slot.
        std::vector<Result> results;                     ///< Per pattern of the root.
    };

    [[nodiscard]] const ExactLayout& layout(int slot) const {
        return *slots_[slot].layouts[slots_[slot].current];
    }
    [[nodiscard]] std::shared_ptr<const ExactLayout> make_layout(const Step& step) const;

    const Rows& rows_;
    std::vector<int> members_;
    bool keep_values_;
    double negligible_;
    int root_ = no_node;
    std::vector<Slot> slots_;
    std::vector<OfClass> classes_;
};

}  // namespace genetide
