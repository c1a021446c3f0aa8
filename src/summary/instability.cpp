#include "summary/instability.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "data/tree_edit.hpp"

namespace genetide {
namespace {

double instability_of(int genome, const std::vector<const Tree*>& trees) {
    const int genomes = trees.front()->leaf_count;
    std::vector<double> sums(genomes);
    std::vector<double> squares(genomes);
    for (const Tree* tree : trees) {
        const std::vector<int> distances = steps_from(*tree, genome);
        for (int other = 0; other < genomes; ++other) {
            sums[other] += distances[other];
            squares[other] += distances[other] * distances[other];
        }
    }
    const auto count = static_cast<double>(trees.size());
    double total = 0;
    for (int other = 0; other < genomes; ++other) {
        total += std::sqrt(count * squares[other] - sums[other] * sums[other]) / count;
    }
    return total / std::max(genomes - 1, 1);
}

}  // namespace

std::vector<GenomeInstability> genome_instabilities(const std::vector<const Tree*>& trees) {
    std::vector<GenomeInstability> result(trees.front()->leaf_count);
    parallel_for(result.size(), [&](int genome) {
        result[genome] = {genome, instability_of(genome, trees)};
    });
    std::ranges::stable_sort(result, std::greater(), &GenomeInstability::instability);
    return result;
}

}  // namespace genetide
