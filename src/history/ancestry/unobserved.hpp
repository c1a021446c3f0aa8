// Families that the table's filter kept out. Ancestors held them too.
#pragma once

#include <vector>

#include "history/ancestry/totals.hpp"
#include "input/table.hpp"
#include "likelihood/rows.hpp"
#include "model/process/model.hpp"

namespace genetide {

class UnobservedFamilies {
public:
    static constexpr int most_genes = 256;

    UnobservedFamilies(const Model& model, const Table& table);

    /// Per node of the state's tree, the sums over all of them. `is_cut_off` is set to whether they are too
    /// low because some of the families have more than `most_genes` at a node.
    [[nodiscard]] std::vector<NodeTotals> totals(const State& state, bool* is_cut_off = nullptr) const;
    /// Roughly the seconds that totals() takes.
    [[nodiscard]] double cost(int nodes) const;

private:
    const Model& model_;
    std::vector<Rows::Gap> gaps_;
};

}  // namespace genetide
