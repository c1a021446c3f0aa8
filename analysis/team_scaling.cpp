// How evenly a team of ranks divides an evaluation, and how large its message is. One thread plays each rank
// in turn, on a simulated table, so no cluster is needed. Usage: team_scaling GENOMES FAMILIES
#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <numeric>
#include <stdexcept>

#include <memory>
#include "core/parallel.hpp"
#include "likelihood/bounds.hpp"
#include "likelihood/survivors.hpp"
#include "model/process/simulator.hpp"

namespace {

using namespace genetide;

struct Message {
    std::size_t bytes = 0;
    bool has_part = false;
};

class PlayedRank final : public Team {
public:
    PlayedRank(int rank, int size) : rank_(rank), size_(size) {}
    [[nodiscard]] int size() const override { return size_; }
    [[nodiscard]] int rank() const override { return rank_; }
    void add_up(std::span<double> values) const override {
        last_ = {values.size_bytes(), std::ranges::any_of(values, [](double value) { return value != 0; })};
    }
    [[nodiscard]] Message last_message() const { return last_; }

private:
    int rank_;
    int size_;
    mutable Message last_;
};

Tree joined_at_random(int genomes, Random& random) {
    Tree tree{std::vector<Node>(genomes), genomes, 2 * genomes - 2};
    std::vector<int> tops(genomes);
    std::iota(tops.begin(), tops.end(), 0);
    while (tops.size() > 1) {
        const int parent = tree.size();
        tree.nodes.emplace_back();
        for (int child = 0; child < 2; ++child) {
            std::swap(tops[random.below(tops.size())], tops.back());
            tree[tops.back()].parent = parent;
            tree[tops.back()].length = 0.02 + 0.16 * random.uniform();
            tree[parent].children.push_back(tops.back());
            tops.pop_back();
        }
        tops.push_back(parent);
    }
    return tree;
}

/// `play` makes a rank's kernel, and returns what evaluates it. The first evaluation finds the patterns.
template <class Play>
void print_times(const char* name, const Model& model, State state, const Play& play) {
    const auto first = observed_coefficients(model, state);
    state.globals[0] *= 1.01;
    const auto second = observed_coefficients(model, state);
    // With endless ranks, each has one shard until there are no more.
    std::vector<double> seconds;
    Message message{0, true};
    while (message.has_part) {
        const PlayedRank team(static_cast<int>(seconds.size()), 1 << 30);
        auto evaluate = play(team);
        evaluate(first);
        const std::clock_t start = std::clock();
        evaluate(second);
        seconds.push_back(static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
        message = team.last_message();
    }
    const double repeated = seconds.back();
    for (double& each : seconds) each -= repeated;
    fmt::print("{}\t{}\t{:.4f}\t{:.4f}\t{:.4f}\t{}\n", name, seconds.size() - 1,
               std::accumulate(seconds.begin(), seconds.end(), 0.0), std::ranges::max(seconds), repeated,
               message.bytes);
}

void measure(int genomes, int families) {
    Random random(1);
    Model model({.family_rates = "gamma:4"});
    model.observation.min_genes = 1;
    State state;
    state.tree = joined_at_random(genomes, random);
    state.globals = {0.4, 1, 0.02, 1};
    const Table table = simulate_table(model, state, std::vector<std::string>(genomes), families, random);
    const Rows rows(table);
    const Coefficients truth = observed_coefficients(model, state);
    ExactKernel exact(rows, model.observation, model.classes);
    exact.log_likelihood(state.tree, truth);
    const auto bounds = survivor_bounds(rows, exact, state.tree, truth, 2e-5);

    fmt::print("evaluation\tshards\tall_shards_s\tslowest_shard_s\tevery_rank_s\tmessage_bytes\n");
    print_times("exact", model, state, [&](const Team& team) {
        return [&, kernel = ExactKernel(rows, model.observation, model.classes, ExactKernel::Cache::patterns,
                                        team)](const Coefficients& coefficients) mutable {
            kernel.log_likelihood(state.tree, coefficients);
            kernel.accept();
        };
    });
    print_times("gradient", model, state, [&](const Team& team) {
        return
            [&, kernel = std::make_shared<SurvivorKernel>(rows, model.observation, model.classes, bounds,
                                                          team)](const Coefficients& coefficients) mutable {
                CoefficientDerivatives derivatives;
                kernel->log_likelihood(state.tree, coefficients, state.tree.postorder(), derivatives);
            };
    });
}

}  // namespace

int main(int count, char** words) try {
    if (count != 3 || std::stoi(words[1]) < 3 || std::stoi(words[2]) < 1)
        throw std::invalid_argument("usage: team_scaling GENOMES FAMILIES");
    with_threads(1, [&] { measure(std::stoi(words[1]), std::stoi(words[2])); });
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
