// The floating-point rates of the exact kernel and of the surrogate's gradient on one thread, against this
// processor's peak, for each width of vector that it has. Usage: kernel_rate COUNTS TREE
#include <fmt/format.h>
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include <numeric>
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "input/names.hpp"
#include "input/table_file.hpp"
#include "input/tree_file.hpp"
#include "likelihood/bounds.hpp"
#include "likelihood/survivors.hpp"

namespace {

using namespace genetide;

template <class Work>
double least_seconds(const Work& work) {
    double least = 1e9;
    for (int repeat = 0; repeat < 7; ++repeat) {
        const std::clock_t start = std::clock();
        work();
        least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
    return least;
}

/// What merging and lifting need for one class, if each distinct pattern of the whole table is computed once,
/// and a row's surviving genes stay below its bound, if it has one. Padding, tables and copying do not count.
double useful_flops(const Rows& rows, const Tree& tree, std::span<const int> bounds = {}) {
    const Plan plan(tree);
    std::vector<std::vector<std::array<int, 2>>> at(plan.slots());  // Per row, its pattern and its total.
    double flops = 0;
    for (const int slot : plan.order()) {
        const Step& step = plan[slot];
        std::map<std::array<int, 2>, int> patterns;
        std::vector<double> costs;
        for (int row = 0; row < rows.size(); ++row) {
            if (step.is_leaf()) {
                at[slot].push_back({rows.counts(row)[slot], std::max(rows.counts(row)[slot], 0)});
                continue;
            }
            const auto [left, a] = at[step.left][row];
            const auto [right, b] = at[step.right][row];
            const int pattern = patterns.try_emplace({left, right}, patterns.size()).first->second;
            at[slot].push_back({pattern, a + b});
            const auto size = [&](int total) {
                return bounds.empty() ? total + 1.0 : std::min(total + 1, bounds[row]);
            };
            const double cut = std::max(size(a) + size(b) - 1 - size(a + b), 0.0);
            costs.resize(patterns.size());
            costs[pattern] =
                std::max(costs[pattern], 6 * (size(a) * size(b) - cut * (cut + 1) / 2) +
                                             size(a + b) * (slot == plan.root() ? 2 : size(a + b) + 1));
        }
        flops += std::accumulate(costs.begin(), costs.end(), 0.0);
    }
    return flops;
}

/// Sixteen classes whose log rates are linear in random points of a normal distribution in three dimensions.
Coefficients diverse_classes(const Tree& tree) {
    constexpr int classes = 16;
    Random random(1);
    Coefficients result{classes, std::vector<Branch>(tree.nodes.size() * classes),
                        std::vector(classes, 1.0 / classes)};
    for (int k = 0; k < classes; ++k) {
        const std::array z{random.normal(), random.normal(), random.normal()};
        const Rates rates{0.25 * std::exp(0.8 * z[0] + 0.6 * z[1]), std::exp(z[0]),
                          0.05 * std::exp(0.5 * z[0] + 0.3 * z[1] + 0.9 * z[2])};
        for (int node = 0; node < tree.size(); ++node)
            result.at(node, k) = branch_from_events(rates * tree[node].length);
        const double mean = 0.4 * std::exp(-0.3 * z[0] + 0.5 * z[1] + 0.6 * z[2]);
        result.at(tree.root, k) = {1, 0, mean / (1 + mean), 1 / (1 + mean), mean / (1 + mean)};
    }
    return result;
}

/// The milliseconds and the GFLOP/s of a value and gradient with every branch changed. The way back counts as
/// twice the way up.
std::string gradient_rate(const Rows& rows, const Tree& tree, Coefficients coefficients) {
    ExactKernel exact(rows, {}, coefficients.classes);
    exact.log_likelihood(tree, coefficients);
    const auto bounds = survivor_bounds(rows, exact, tree, coefficients, 2e-4);
    SurvivorKernel surrogate(rows, {1, 0, {}}, coefficients.classes, bounds);
    CoefficientDerivatives derivatives;
    const double seconds = least_seconds([&] {
        for (Branch& branch : coefficients.branches) branch.gain *= 1.001;
        surrogate.log_likelihood(tree, coefficients, tree.postorder(), derivatives);
    });
    return fmt::format("{:.1f}\t{:.1f}", 1e3 * seconds,
                       3 * coefficients.classes * useful_flops(rows, tree, bounds) / seconds / 1e9);
}

#if defined(__x86_64__)
constexpr int rounds = 2'000'000;
constexpr int chains = 12;

/// Independent multiply-adds, enough of them to hide their latency.
template <class Vector>
[[gnu::always_inline]] inline void multiply_add() {
    std::array<Vector, chains> sums{};
    Vector factor{};
    asm volatile("" : "+m"(factor), "+m"(sums));
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
        for (Vector& sum : sums) sum = sum * factor + factor;
    }
    asm volatile("" : "+m"(sums));
}

using Four = double __attribute__((vector_size(32)));
using Eight = double __attribute__((vector_size(64)));
[[gnu::target("avx2,fma")]] void multiply_add_four() { multiply_add<Four>(); }
[[gnu::target("avx512f")]] void multiply_add_eight() { multiply_add<Eight>(); }
#endif

double peak_flops([[maybe_unused]] std::string_view instructions) {
#if defined(__x86_64__)
    if (instructions == "AVX2") return 8.0 * chains * rounds / least_seconds(multiply_add_four);
    if (instructions == "AVX3") return 16.0 * chains * rounds / least_seconds(multiply_add_eight);
#endif
    return 0;
}

}  // namespace

int main(int count, char** words) try {
    if (count != 3) throw std::invalid_argument("usage: kernel_rate COUNTS TREE");
    const Table table = read_table(words[1]).table;
    State state;
    state.tree = match_tree(read_trees(words[2]).front(), table.genomes, words[2]).tree;
    state.globals = {0.5, 1, 0.1, 1};
    Model model({.family_rates = "gamma:4"});
    const Rows rows(table);
    const double flops = model.classes * useful_flops(rows, state.tree);
    fmt::print(
        "instructions\tms_per_class\tgflops\tpeak_gflops\tgradient4_ms\tgradient4_gflops\tgradient16_ms\t"
        "gradient16_gflops\n");
    std::string_view last;
    for (const std::int64_t disabled : {std::int64_t{0}, std::int64_t{HWY_AVX3}}) {
        hwy::DisableTargets(disabled);
        if (std::exchange(last, vector_instructions()) == vector_instructions()) continue;
        // Without trimming, so that all the counted operations are made.
        ExactKernel kernel(rows, {}, model.classes, ExactKernel::Cache::patterns, Team::alone(), 0);
        double seconds = 0;
        std::string gradients;
        with_threads(1, [&] {
            seconds = least_seconds([&] {
                kernel.log_likelihood(state.tree, observed_coefficients(model, state));
                kernel.accept();
            });
            gradients = gradient_rate(rows, state.tree, observed_coefficients(model, state)) + '\t' +
                        gradient_rate(rows, state.tree, diverse_classes(state.tree));
        });
        fmt::print("{}\t{:.2f}\t{:.1f}\t{:.1f}\t{}\n", last, 1e3 * seconds / model.classes,
                   flops / seconds / 1e9, peak_flops(last) / 1e9, gradients);
    }
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
