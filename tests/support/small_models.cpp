#include "support/small_models.hpp"

#include <algorithm>
#include <cmath>

namespace genetide::test {

Tree tree_from_parents(const std::vector<int>& parents, const std::vector<double>& lengths) {
    Tree tree;
    tree.nodes.resize(parents.size());
    for (int node = 0; node < tree.size(); ++node) {
        tree[node].parent = parents[node];
        tree[node].length = lengths[node];
        if (parents[node] == no_node) {
            tree.root = node;
        } else {
            tree[parents[node]].children.push_back(node);
        }
    }
    tree.leaf_count = static_cast<int>(std::count_if(tree.nodes.begin(), tree.nodes.end(),
                                                     [](const Node& node) { return node.children.empty(); }));
    return tree;
}

void SmallModel::change(ModelSpec spec, const std::map<std::string, double>& values) {
    Model next(std::move(spec), model.observation);
    state = next.carried_over(model, state);
    model = std::move(next);
    for (const auto& [parameter, value] : values) state.globals.at(model.table.find(parameter)) = value;
    model.complete(state);
}

std::vector<SmallModel> small_models() {
    SmallModel plain{"plain", {}, {}};
    plain.model.observation.min_genes = 1;
    plain.state.tree = tree_from_parents({4, 4, 5, 6, 5, 6, no_node}, {0.2, 0.5, 0.3, 0.7, 0.25, 0.1, 0});
    plain.state.globals = {0.4, 1, 0.3};
    std::vector<SmallModel> all{plain};
    const auto add = [&](const std::string& name, const ModelSpec& spec, const Observation& seen,
                         const std::map<std::string, double>& values) -> State& {
        all.push_back(plain);
        all.back().name = name;
        all.back().model.observation = seen;
        all.back().change(spec, values);
        return all.back().state;
    };
    const auto genes = [](int least) { return Observation{least, 0, {}}; };
    add("no filter", {}, genes(0), {});
    add("hardly any transfer", {}, genes(1), {{"transfer", 1e-12}});
    add("gamma", {.family_rates = "gamma:3"}, genes(3), {{"gammaShape", 0.6}});
    add("groups", {.family_rates = "groups:2"}, genes(2),
        {{"group1.share", 0.7},
         {"group1.duplication", 0.1},
         {"group1.loss", 0.4},
         {"group1.transfer", 0.01},
         {"group2.share", 0.3},
         {"group2.duplication", 1},
         {"group2.loss", 2.4},
         {"group2.transfer", 1.5}});
    add("branch rates", {.branch_rates = "free"}, genes(1), {{"rootMean", 0.8}, {"rootShape", 0.9}})
        .branches = {3, 1, 0.2, 0.1, 1, 4, 1, 1, 1, 2, 1, 0.5, 4, 1, 3, 0.5, 1, 2, 1, 1, 1};
    add("no duplication", {.process = "no-duplication"}, genes(1), {{"duplication", 0}});
    add("Hahn, dated, two genomes", {.process = "hahn", .root = "poisson", .dated = true}, {1, 2, {}},
        {{"loss", 0.008}, {"transfer", 0}, {"rootMean", 1.2}})
        .tree = tree_from_parents({4, 4, 5, 5, 5, no_node}, {20, 15, 0, 50, 30, 0});
    add("incomplete genomes", {}, {3, 2, {0.6, 1, 0.9, 0.4}}, {});
    State& rich =
        add("log-normal, by family", {.family_rates = "lognormal:4", .branch_rates = "by-family"}, genes(2),
            {{"duplication", 0.2}, {"class1.share", 0.4}, {"class2.share", 0.1}, {"rootShape", 3}});
    for (std::size_t i = 0; i < rich.branches.size(); ++i)
        rich.branches[i] += i % 9 == 1 ? 0 : 0.2 * std::sin(i);
    return all;
}

std::vector<SmallModel> all_small_models() {
    std::vector<SmallModel> all = small_models();
    const auto add = [&, plain = all.front()](const std::string& name, const ModelSpec& spec,
                                              const Observation& seen,
                                              const std::map<std::string, double>& values) {
        all.push_back(plain);
        all.back().name = name;
        all.back().model.observation = seen;
        all.back().change(spec, values);
    };
    add("genome duplications",
        {.family_rates = "gamma:2",
         .dated = true,
         .wgds = {{{0, 1}, 3, 0.2, 0.2}, {{0, 1}, 2, 0.05, 0.5}, {{3}, 2, 0.3, 0.6}}},
        {3, 2, {1, 1, 1, 0.8}, {3}}, {{"duplication", 0.2}});
    add("annotation error, heavy tail",
        {.root = "heavy-tailed",
         .dated = true,
         .annotation_error = true,
         .error_genomes = {"A", "B", "C", "D"}},
        {2, 2, {0.7, 1, 1, 1}, {0, 2}},
        {{"duplication", 0.2},
         {"error.missed", 0.1},
         {"error.split", 0.05},
         {"B.logError", 0.7},
         {"rootTailSize", 0.8},
         {"rootMean", 1}});
    add("presence", {.process = "presence", .family_rates = "gamma:3"}, {2, 0, {1, 0.8, 1, 1}},
        {{"duplication", 0}, {"transfer", 0.7}});
    add("presence with errors", {.process = "presence", .dated = true, .annotation_error = true}, {2, 0, {}},
        {{"duplication", 0}, {"error.missed", 0.1}, {"error.spurious", 0.05}});
    add("presence, log-normal", {.process = "presence", .family_rates = "lognormal:4"}, {1, 0, {}},
        {{"duplication", 0}});
    return all;
}

Table table_for(const Model& model, Table table) {
    for (int& count : table.counts) count = model.has_two_states ? std::min(count, 1) : count;
    return table;
}

}  // namespace genetide::test
