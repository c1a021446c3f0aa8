#include "support/made_up_job.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "input/tree_edit.hpp"

namespace genetide::test {
namespace {

Tree shaken(Tree tree, int interchanges, Random& random) {
    for (int i = random.below(interchanges + 1); i > 0; --i) {
        const int node = tree.leaf_count + random.below(tree.size() - tree.leaf_count);
        if (node == tree.root) continue;
        const std::vector<int>& siblings = tree[tree[node].parent].children;
        swap_subtrees(tree, tree[node].children[random.below(2)], siblings[siblings[0] == node ? 1 : 0]);
    }
    for (Node& node : tree.nodes) node.length *= 0.8 + 0.4 * random.uniform();
    return tree;
}

}  // namespace

Tree coalescent_tree(int genomes, Random& random) {
    Tree tree{std::vector<Node>(genomes), genomes, 2 * genomes - 2};
    std::vector<int> tops(genomes);
    std::iota(tops.begin(), tops.end(), 0);
    while (tops.size() > 1) {
        Node parent;
        for (int side = 0; side < 2; ++side) {
            std::swap(tops[random.below(tops.size())], tops.back());
            tree[tops.back()] = {tree.size(), tree[tops.back()].children, 0.2 * random.exponential()};
            parent.children.push_back(tops.back());
            tops.pop_back();
        }
        tops.push_back(tree.size());
        tree.nodes.push_back(parent);
    }
    return tree;
}

MadeUpJob::MadeUpJob(std::vector<std::string> genomes, int runs) {
    status.genomes = std::move(genomes);
    status.runs = runs;
    status.families = 100;
    status.command = "genetide run counts.tsv --out results";
    status.model = "duplication, transfer and loss at the same rates in all families";
    status.units = {{"duplication", "per gene, per loss"}};
    status.thinning = 10;
    status.phase = Phase::sampling;
    status.ending = Ending::samples;
    status.moves = {{"scale a branch", 1000, 300, 3}, {"interchange", 1000, 50, 1}};
    Random random(status.genomes.size());
    centre = coalescent_tree(static_cast<int>(status.genomes.size()), random);
}

TraceLayout MadeUpJob::layout() const {
    return {{status.command},
            {"posterior", "likelihood", "prior", "duplication", "treeLength"},
            status.genomes,
            status.rooted};
}

void MadeUpJob::write(const RunFolder& folder) const {
    write_status(folder.status(), status);
    for (int run = 0; run < status.runs; ++run) {
        TraceWriter writer(folder, run, layout());
        Random random(status.seed, run + 1);
        double noise = 0;
        for (int sample = 0; sample < samples; ++sample) {
            noise = correlation * noise + std::sqrt(1 - correlation * correlation) * random.normal();
            const Tree tree = shaken(centre, interchanges, random);
            const double likelihood = -1000 + 3 * noise;
            const double prior = -random.exponential();
            const std::vector row{likelihood + prior, likelihood, prior, 0.4 * std::exp(0.1 * noise),
                                  tree.total_length()};
            writer.append(sample * status.thinning, row, tree);
        }
    }
}

std::vector<std::string> numbered_genomes(int count) {
    std::vector<std::string> names;
    for (int i = 1; i <= count; ++i) names.push_back("g" + std::to_string(i));
    return names;
}

}  // namespace genetide::test
