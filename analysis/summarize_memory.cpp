// The peak memory of summarizing 100,000 trees of 265 genomes.
//
//     summarize_memory FOLDER SWAPS
//
// Each tree is one central tree after SWAPS exchanges of random subtrees. With 5, nearly all topologies
// differ; with 1000, nearly all splits do. The traces take 1 GB in FOLDER, which must be new.
#include <fmt/format.h>
#include <sys/resource.h>

#include <string>
#include <vector>

#include "core/random.hpp"
#include "inference/trace/trace_writer.hpp"
#include "input/tree_edit.hpp"
#include "results/summary/summary.hpp"

using namespace genetide;

namespace {

constexpr int genomes = 265;
constexpr int runs = 2;
constexpr int samples_per_run = 50'000;

Tree balanced_tree() {
    Tree tree{std::vector<Node>(2 * genomes - 1), genomes, 2 * genomes - 2};
    for (int node = 0; node < tree.root; ++node) {
        tree[node].parent = genomes + node / 2;
        tree[tree[node].parent].children.push_back(node);
    }
    return tree;
}

Tree shuffled(Tree tree, int swaps, Random& random) {
    for (int swap = 0; swap < swaps; ++swap) {
        const int first = random.below(tree.root);
        const int second = random.below(tree.root);
        if (!is_within(tree, first, second) && !is_within(tree, second, first))
            swap_subtrees(tree, first, second);
    }
    for (Node& node : tree.nodes) node.length = random.uniform();
    return tree;
}

void write_job(const RunFolder& folder, int swaps) {
    JobStatus status;
    status.runs = runs;
    status.phase = Phase::sampling;
    for (int genome = 1; genome <= genomes; ++genome)
        status.genomes.push_back(fmt::format("Genome_number_{}", genome));
    write_status(folder.status(), status);
    const Tree centre = balanced_tree();
    for (int run = 0; run < runs; ++run) {
        Random random(1, run);
        TraceWriter writer(folder, run, {{}, {"posterior", "treeLength"}, status.genomes, false});
        for (int state = 0; state < samples_per_run; ++state) {
            const Tree tree = shuffled(centre, swaps, random);
            writer.append(state, std::vector{random.normal(), tree.total_length()}, tree);
        }
    }
}

}  // namespace

int main(int count, char** words) {
    if (count != 3 || !std::filesystem::create_directories(words[1])) {
        fmt::print(stderr, "usage: summarize_memory NEW_FOLDER SWAPS\n");
        return 2;
    }
    const RunFolder folder(words[1]);
    write_job(folder, std::stoi(words[2]));
    const Summary summary = summarize(folder);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("{} trees, {} topologies: peak memory {} MiB\n", summary.total_samples(),
               summary.topology.distinct, usage.ru_maxrss / 1024);
}
