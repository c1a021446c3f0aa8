#include "inference/fit/branch_tests.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "inference/fit/search.hpp"
#include "inference/fit/settling.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

Problem with_free_topology(const Problem& problem) {
    const ModelSpec& spec = problem.model.spec;
    Model model({spec.process, spec.family_rates, spec.branch_rates, {}, spec.root},
                problem.model.observation);
    model.needs_fixed_tree.clear();
    return {std::move(model), problem.priors, {}, {}};
}

/// `gains` has, per rival, each family's log-likelihood less that under the branch. Their sums over a
/// resampled table are all but normal.
double share_without_better_rival(const std::array<std::vector<double>, 2>& gains) {
    constexpr int draws = 4000;
    const auto product = [&](int a, int b) {
        return std::inner_product(gains.at(a).begin(), gains.at(a).end(), gains.at(b).begin(), 0.0);
    };
    const std::array sums{std::reduce(gains[0].begin(), gains[0].end()),
                          std::reduce(gains[1].begin(), gains[1].end())};
    const auto covariance = [&](int a, int b) {
        return product(a, b) - sums.at(a) * sums.at(b) / static_cast<double>(gains[0].size());
    };
    const double first = std::sqrt(std::max(covariance(0, 0), 1e-20));
    const double shared = covariance(0, 1) / first;
    const double second = std::sqrt(std::max(covariance(1, 1) - shared * shared, 0.0));
    Random random(1);
    int wins = 0;
    for (int i = 0; i < draws; ++i) {
        const double z = random.normal();
        wins += std::max(sums[0] + first * z, sums[1] + shared * z + second * random.normal()) < 0 ? 1 : 0;
    }
    return 1.0 * wins / draws;
}

class BranchTester {
public:
    BranchTester(const Table& table, const Problem& problem, const Tree& tree, const StopSignal& stop)
        : parameters_(with_free_topology(problem), table.genome_count(), typical_genome_size(table)),
          rows_(table),
          density_(parameters_, rows_, {.should_stop = stop}),
          kernel_(rows_, problem.model.observation, problem.model.classes),
          given_(is_rooted() ? tree : unrooted(tree)) {
        kernel_.stop_on(stop);
    }

    std::vector<BranchTest> run() {
        Random random(1);
        Settling settling(parameters_,
                          parameters_.start(start_tree(rows_, given_, is_rooted(), random), random));
        while (!settling.is_done()) settling.step(density_, random);
        const Point& peak = settling.peak().point;
        const auto at_peak = by_family(peak);
        const auto wanted = parameters_.topologies().keys(given_);
        const auto keys = parameters_.topologies().keys(peak.tree);
        std::vector<BranchTest> tests;
        for (int node = peak.tree.leaf_count; node < peak.tree.size(); ++node) {
            if (node == peak.tree.root || std::ranges::count(wanted, keys[node]) == 0) continue;
            tests.push_back(test(peak, at_peak, node));
            if (is_rooted()) continue;
            BranchTest turned = tests.back();
            turned.genomes = other_genomes(turned.genomes, peak.tree.leaf_count);
            turned.rival = other_genomes(turned.rival, peak.tree.leaf_count);
            tests.push_back(std::move(turned));
        }
        return tests;
    }

private:
    [[nodiscard]] bool is_rooted() const { return parameters_.topologies().are_rooted(); }

    std::vector<double> by_family(const Point& point) {
        kernel_.accept(parameters_.model(), parameters_.values(point).state);
        return kernel_.by_family();
    }

    BranchTest test(const Point& peak, const std::vector<double>& at_peak, int node) {
        const Tree& tree = peak.tree;
        BranchTest result{genomes_below(tree, node), HUGE_VAL, 0, {}};
        const BranchEnd end{tree[node].children.front(), true};
        std::array<std::vector<double>, 2> gains;
        for (std::size_t i = 0; const int onto : branches_beside(tree, {node, true})) {
            Point rival = peak;
            slide_keeping_distances(parameters_, rival, end, node, onto);
            const auto near = with_neighbours(rival.tree, with_neighbours(rival.tree, {node}));
            optimise_branches(density_, rival, near, {60, 0.02});
            auto& own = gains.at(i++) = by_family(rival);
            std::ranges::transform(own, at_peak, own.begin(), std::minus());
            const double log_ratio = -std::reduce(own.begin(), own.end());
            if (log_ratio >= result.log_ratio) continue;
            result.log_ratio = log_ratio;
            result.rival = genomes_below(rival.tree, node);
        }
        result.support = share_without_better_rival(gains);
        return result;
    }

    Parameters parameters_;
    Rows rows_;
    Density density_;
    ExactKernel kernel_;
    Tree given_;
};

}  // namespace

std::vector<BranchTest> test_branches(const Table& table, const Problem& problem, const Tree& tree,
                                      const StopSignal& stop) {
    return BranchTester(table, problem, tree, stop).run();
}

}  // namespace genetide
