// One small case of every kind of model, on four genomes.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "input/table.hpp"
#include "model/process/model.hpp"

namespace genetide::test {

struct SmallModel {
    std::string name;
    Model model;
    State state;

    /// Takes another model, keeps the values that it has a use for, and sets these.
    void change(ModelSpec spec, const std::map<std::string, double>& values = {});
};

/// Leaves come first; the root's parent is no_node.
Tree tree_from_parents(const std::vector<int>& parents, const std::vector<double>& lengths);

std::vector<SmallModel> small_models();
/// Those, and the ones whose branches are chains of operators or whose families have no copies.
std::vector<SmallModel> all_small_models();

/// With --model presence, as 0 and 1.
Table table_for(const Model& model, Table table);

}  // namespace genetide::test
