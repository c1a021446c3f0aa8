// The exact kernel's floating-point rate on one thread, against this processor's peak, for each width of
// vector that it has. Usage: kernel_rate COUNTS TREE
#include <fmt/format.h>
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>
#include <map>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "core/parallel.hpp"
#include "data/names.hpp"
#include "data/table_file.hpp"
#include "data/tree_file.hpp"
#include "likelihood/exact.hpp"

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

/// What merging and lifting need for one class, if each distinct pattern of the whole table is computed once.
/// Padding, tables and copying do not count.
double useful_flops(const Rows& rows, const Tree& tree) {
    const Plan plan(tree);
    std::vector<std::vector<std::array<int, 2>>> at(plan.slots());  // Per row, its pattern and its total.
    double flops = 0;
    for (const int slot : plan.order()) {
        const Step& step = plan[slot];
        std::map<std::array<int, 2>, int> patterns;
        for (int row = 0; row < rows.size(); ++row) {
            if (step.is_leaf()) {
                at[slot].push_back({rows.counts(row)[slot], std::max(rows.counts(row)[slot], 0)});
                continue;
            }
            const auto [left, a] = at[step.left][row];
            const auto [right, b] = at[step.right][row];
            const auto [known, is_new] = patterns.try_emplace({left, right}, patterns.size());
            at[slot].push_back({known->second, a + b});
            if (is_new)
                flops += 6.0 * (a + 1) * (b + 1) + (a + b + 1.0) * (slot == plan.root() ? 2 : a + b + 2);
        }
    }
    return flops;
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
    fmt::print("instructions\tms_per_class\tgflops\tpeak_gflops\n");
    std::string_view last;
    for (const std::int64_t disabled : {std::int64_t{0}, std::int64_t{HWY_AVX3}}) {
        hwy::DisableTargets(disabled);
        if (std::exchange(last, vector_instructions()) == vector_instructions()) continue;
        // Without trimming, so that all the counted operations are made.
        ExactKernel kernel(rows, {}, model.classes, ExactKernel::Cache::patterns, Team::alone(), 0);
        double seconds = 0;
        with_threads(1, [&] {
            seconds = least_seconds([&] {
                kernel.log_likelihood(state.tree, observed_coefficients(model, state));
                kernel.accept();
            });
        });
        fmt::print("{}\t{:.2f}\t{:.1f}\t{:.1f}\n", last, 1e3 * seconds / model.classes, flops / seconds / 1e9,
                   peak_flops(last) / 1e9);
    }
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
