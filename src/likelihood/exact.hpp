// The exact likelihood of Csűrös and Miklós (2006), by a recursion without subtraction. What it drops to
// underflow and by trimming is bounded, and a family is done again unless that is below rounding error.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "core/parallel.hpp"
#include "core/team.hpp"
#include "likelihood/correction.hpp"
#include "likelihood/exact_step.hpp"
#include "likelihood/plan.hpp"
#include "model/process/coefficients.hpp"

namespace genetide {

/// The exact kernel on a fixed set of rows.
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

class PruningKernel;

/// The same arguments give the same bits, whatever came before and on any number of threads or processes.
class ExactKernel {
public:
    enum class Cache {
        patterns,  ///< Needs little memory, and is the faster where every branch changes.
        values,    ///< Only the paths from the changes to the root are computed.
    };

    /// `rows` and `team` must outlive this. `negligible` is as in ExactStep and changes only the speed: the
    /// bound grows at every node, and too large a value has many families done again.
    ExactKernel(const Rows& rows, Observation observation, int classes, Cache cache = Cache::patterns,
                const Team& team = Team::alone(), double negligible = 1e-90);

    /// A long evaluation asks this every few milliseconds and throws Cancelled if it says so, as if it had
    /// been rejected. Each member of a team may have a signal of its own: if one is cancelled, all are.
    void stop_on(StopSignal stop) { stop_ = std::move(stop); }

    /// Of the table, given that its families are observable. Minus infinity if it is impossible.
    double log_likelihood(const Tree& tree, const Coefficients& coefficients);
    /// Makes the last evaluation the one that later ones build on. To reject it, do nothing.
    void accept();
    /// Evaluates a state and accepts it.
    double accept(const Model& model, const State& state);

    /// Of the last evaluation, per row: ln P(row | class) for each class,
    [[nodiscard]] std::span<const double> by_class(int row) const;
    /// ln P(row),
    [[nodiscard]] double log_probability(int row) const { return results_[(row + 1) * (classes_ + 1) - 1]; }
    /// and ln P(row | observable).
    [[nodiscard]] double log_likelihood(int row) const;
    /// The last of these for each family.
    [[nodiscard]] std::vector<double> by_family() const;

private:
    void evaluate_counts(const Tree& tree, const Coefficients& coefficients);
    void evaluate_two_states(const Tree& tree, const Coefficients& coefficients);
    /// Returns the members whose results are not good enough for their mixture.
    std::vector<int> evaluate(ExactShard& shard, const Plan& plan, std::span<const Task> tasks,
                              const Coefficients& coefficients);
    bool take_row(int row, const Coefficients& coefficients, std::span<const ExactShard::Result> results);
    void redo_by_twin(int row, const Tree& tree, const Coefficients& coefficients);

    const Rows& rows_;
    Observation observation_;
    std::size_t classes_;
    const Team& team_;
    StopSignal stop_;
    std::vector<ExactShard> shards_;
    std::vector<int> largest_;  ///< Rows whose tables would be too large; the twin needs none.
    ChangeTracker accepted_;
    ChangeTracker current_;
    std::vector<double> results_;
    std::vector<char> is_doubtful_;  ///< Per row and class.
    Correction correction_;
    std::shared_ptr<PruningKernel> two_states_;
};

// The recursion of the exact kernel, written plainly for one family, with an exponent that cannot underflow.

/// ln P(counts | class), without the correction for families that cannot be observed.
double twin_log_probability(const Tree& plain, const Coefficients& coefficients, int rate_class,
                            std::span<const int> counts, const StopSignal& stop = {});

}  // namespace genetide
