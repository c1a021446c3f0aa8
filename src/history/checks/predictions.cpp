#include "history/checks/predictions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/parallel.hpp"
#include "genetide/error.hpp"
#include "history/ancestry/prepared_state.hpp"
#include "history/checks/table_shape.hpp"
#include "likelihood/exact.hpp"
#include "model/process/simulator.hpp"

namespace genetide {
namespace {

constexpr int fewest_tables = 19;  // A p-value can then reach 0.05.
constexpr int most_tables = 1000;
constexpr int wanted_families = 200'000;
/// Of genomes, over all tables: 80 MB.
constexpr double most_pairs = 2e7;
/// In the steps of Simulator::work: about a second.
constexpr double work_budget = 6e8;
/// Probabilities cost far more than simulation, so only so many rows get one, from the first so many tables.
constexpr int scored_families = 6000;
constexpr int scored_tables = 100;

struct Replicate {
    std::string failure;
    double work = 0;
    TableShape shape;
    std::vector<Variability> variabilities;
    std::vector<int> first_rows;
    std::vector<double> log_probabilities;
    std::vector<PredictedChanges> changes;  ///< Per node of the reported tree.
};

class Replicator {
public:
    Replicator(const Model& model, const Table& table, const Tree& reported, const SamplePlan& plan,
               std::uint64_t seed)
        : model_(model), table_(table), reported_(reported), plan_(plan), seed_(seed), checks_(table) {
        largest_cell_ = std::ranges::max(table.counts);
        // A strict filter may pass only one in thousands of a class's families, which each family's share
        // allows for. A small table may take a good part of the whole budget.
        most_work_ = std::max(work_budget / 4, table.family_count() * (1e5 + 100.0 * reported.size()));
    }

    [[nodiscard]] const ShapeChecks& checks() const { return checks_; }

    [[nodiscard]] Replicate replicate(int index, int rows_to_score, const Deadline& deadline) const {
        // The golden ratio spreads any number of tables evenly over the samples.
        const double place = std::fmod(0.5 + index * std::numbers::phi, 1.0);
        const PlannedSample& sample = plan_.samples[static_cast<int>(place * plan_.even)];
        Replicate result;
        try {
            // Chains take the low stream numbers.
            Random random(seed_, (std::uint64_t{1} << 40U) + index);
            simulate(sample, random, rows_to_score, deadline, result);
            score(sample.state, rows_to_score, deadline, result);
        } catch (const InputError& error) {
            result.failure = error.what();
        } catch (const Cancelled&) {
            result.failure = no_time_to_simulate;
        }
        return result;
    }

private:
    void simulate(const PlannedSample& sample, Random& random, int rows_to_keep, const Deadline& deadline,
                  Replicate& result) const {
        Simulator simulator(model_, sample.state);
        int draws = 0;
        const Simulator::Visitor watch = [&](const History& /*drawn*/) {
            if (static_cast<double>(simulator.work()) > most_work_) {
                throw InputError(
                    "at these rates it takes too long to draw families that could be in the table");
            }
            if (draws++ % 256 == 0 && deadline.left() < 0) throw Cancelled();
        };
        SpreadMeter meter(reported_);
        ShapeChecks::Tally tally(checks_);
        result.changes.resize(reported_.size());
        std::vector<int> row;
        for (int family = 0; family < table_.family_count();) {
            const History& history = simulator.next(random, watch);
            watch(history);
            row = history.counts;
            const std::span<const int> real = table_.row(family);
            for (int genome = 0; genome < row.size(); ++genome) {
                if (real[genome] == missing_count) row[genome] = missing_count;
            }
            if (!passes_filter(model_.observation, row)) continue;
            tally.add(row);
            result.variabilities.push_back(meter.measure(row));
            count_changes(sample, history, result.changes);
            if (family++ < rows_to_keep)
                result.first_rows.insert(result.first_rows.end(), row.begin(), row.end());
        }
        for (int node = 0; node < reported_.size(); ++node) {
            result.changes[node].tables = sample.node_of[node] == no_node ? 0 : 1;
        }
        result.shape = tally.finish();
        result.work = static_cast<double>(simulator.work());
    }

    static void count_changes(const PlannedSample& sample, const History& history,
                              std::vector<PredictedChanges>& changes) {
        const Tree& tree = sample.state.tree;
        for (int node = 0; node < changes.size(); ++node) {
            const int own = sample.node_of[node];
            if (own == no_node || own == tree.root) continue;
            const int top = history.genes[tree[own].parent];
            if (top != history.genes[own]) ++changes[node].sums[change_between(top, history.genes[own])];
        }
    }

    /// A row far larger than any in the table could take hours. It counts as less probable than all of them.
    void score(const State& state, int rows_to_score, const Deadline& deadline, Replicate& result) const {
        const std::size_t genomes = table_.genomes.size();
        const auto cells =
            std::span(result.first_rows).first(std::min(result.first_rows.size(), rows_to_score * genomes));
        result.log_probabilities.assign(cells.size() / genomes, -std::numeric_limits<double>::infinity());
        Table scored;
        scored.genomes.resize(genomes);
        for (std::size_t first = 0; first < cells.size(); first += genomes) {
            const auto row = cells.subspan(first, genomes);
            if (std::ranges::max(row) > 2 * largest_cell_ + 50) continue;
            scored.families.emplace_back();
            scored.counts.insert(scored.counts.end(), row.begin(), row.end());
        }
        if (scored.families.empty()) return;
        const Rows rows(scored);
        const Coefficients coefficients = observed_coefficients(model_, state);
        ExactKernel exact(rows, {}, coefficients.classes);
        exact.stop_on([&] { return deadline.left() < 0; });
        exact.log_likelihood(state.tree, coefficients);
        const double log_observable = std::log(observable_share(model_, state));
        for (int family = 0; const int row : rows.of_family())
            result.log_probabilities[family++] = exact.log_probability(row) - log_observable;
    }

    const Model& model_;
    const Table& table_;
    const Tree& reported_;
    const SamplePlan& plan_;
    std::uint64_t seed_;
    ShapeChecks checks_;
    int largest_cell_ = 0;
    double most_work_ = 0;
};

Predictions pooled(std::vector<Replicate> replicates, const ShapeChecks& checks) {
    Predictions result;
    result.tables = static_cast<int>(replicates.size());
    result.changes.resize(replicates.front().changes.size());
    std::vector<TableShape> shapes;
    std::vector<Variability> variabilities;
    std::vector<double> log_probabilities;
    for (Replicate& replicate : replicates) {
        shapes.push_back(std::move(replicate.shape));
        std::ranges::copy(replicate.variabilities, std::back_inserter(variabilities));
        std::ranges::copy(replicate.log_probabilities, std::back_inserter(log_probabilities));
        for (int node = 0; node < result.changes.size(); ++node) {
            PredictedChanges& total = result.changes[node];
            total.tables += replicate.changes[node].tables;
            for (int i = 0; i < quantity::summed; ++i) total.sums[i] += replicate.changes[node].sums[i];
        }
    }
    result.checks = checks.compare(shapes);
    result.families = FamilyReference(std::move(variabilities), std::move(log_probabilities));
    return result;
}

Predictions without_tables(const std::string& failure, int nodes) {
    Predictions result;
    result.failure = failure;
    result.changes.resize(nodes);
    return result;
}

}  // namespace

Predictions predict(const Model& model, const Table& table, const Tree& reported, const SamplePlan& plan,
                    std::uint64_t seed, const Deadline& deadline) {
    const Replicator replicator(model, table, reported, plan, seed);
    std::vector<Replicate> replicates{replicator.replicate(0, 0, deadline)};
    if (!replicates[0].failure.empty()) return without_tables(replicates[0].failure, reported.size());

    const double affordable =
        std::min({work_budget / replicates[0].work, most_pairs / std::pow(table.genome_count(), 2),
                  std::max(39.0, 1.0 * wanted_families / table.family_count())});
    const int tables = static_cast<int>(std::clamp<double>(affordable, fewest_tables, most_tables));
    const int rows_to_score = scored_families / std::min(tables - 1, scored_tables);
    replicates.resize(tables);
    parallel_for(tables - 1, [&](int i) {
        replicates[i + 1] = replicator.replicate(i + 1, i < scored_tables ? rows_to_score : 0, deadline);
    });

    const auto failed = [](const Replicate& replicate) { return !replicate.failure.empty(); };
    const auto first_failed = std::ranges::find_if(replicates, failed);
    const std::string failure = first_failed == replicates.end() ? "" : first_failed->failure;
    std::erase_if(replicates, failed);
    if (replicates.size() < fewest_tables) return without_tables(failure, reported.size());
    Predictions result = pooled(std::move(replicates), replicator.checks());
    result.failure = failure;
    return result;
}

}  // namespace genetide
