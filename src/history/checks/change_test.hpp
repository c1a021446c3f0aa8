// Did a family change on a branch by more than a process allows? All its branches are tested in one pass up
// and down the tree.
//
// For one branch, the counts outside its clade give the distribution a(n) of the genes at its top, and the
// process carries that to u(m) at its foot. The counts inside the clade give the foot the likelihood L(m).
// Scaled to a sum of 1, that is what they alone say of it. Then
//     p(up) = sum over m of L(m) u(at least m) / u(at least 1),      p(down) = sum over m of L(m) u(at most
//     m),
// and the p-value is twice the smaller. At a leaf L is 1 at the count, and these are plain tail
// probabilities. p(up) takes for granted that the foot has a gene, since every family of a table has arisen
// somewhere.
//
// A process would smooth a burst over the neighbouring branches, which would then seem to change too. So in a
// and L, every other branch may also jump to any number of genes, with a small probability. The family's
// history is its posterior under that process with jumps.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/parallel.hpp"
#include "history/ancestry/prepared_state.hpp"
#include "likelihood/expectations.hpp"
#include "likelihood/rows.hpp"

namespace genetide {

/// Per node of the state's tree. With several classes, both are means over the family's class.
struct FamilyChanges {
    std::vector<double> p_values;
    std::vector<Expectations> history;
};

class ChangeTest {
public:
    /// `model` and `rows` must outlive this.
    ChangeTest(const Model& model, const State& state, const Rows& rows, StopSignal stop = {});

    [[nodiscard]] FamilyChanges test(int row) const;

private:
    class Pass;
    using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

    const Model& model_;
    const Rows& rows_;
    StopSignal stop_;
    PreparedState prepared_;
    std::vector<int> postorder_;
    /// Per node of the prepared tree, the genome whose true genes it holds, if any.
    std::vector<int> genome_of_;
    /// From the genes at the top of a branch, by rows, to those at its foot: class by class for each node,
    /// and for small families only.
    std::vector<Matrix> transitions_;
};

}  // namespace genetide
