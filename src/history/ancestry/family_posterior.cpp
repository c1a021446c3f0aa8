#include "history/ancestry/family_posterior.hpp"

#include <algorithm>
#include <cmath>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "history/ancestry/plain_pruning.hpp"
#include "likelihood/bounds.hpp"
#include "likelihood/pruning.hpp"

namespace genetide {
namespace {

/// The histories that a bound loses hold about so many genes at a node, or fewer.
constexpr double genes_at_bound = 50;

/// So few that their expectations stay in the processor's cache.
int rows_per_block(const Rows& rows) { return std::clamp(12'000 / rows.genomes(), 32, 256); }

struct BoundRange {
    int guess = 0;
    int highest = 0;
};

// The guess follows the second largest cell, since a burst in one genome is mostly that genome's own.
BoundRange bound_range(std::span<const int> row, const Observation& observation) {
    const auto [largest, second] = largest_cells(row, observation);
    return {static_cast<int>(second + 4 + 2 * std::sqrt(second)), static_cast<int>(2 * largest + 120)};
}

Event row_event(std::span<const int> row, int bound) {
    Event event{1, {{0, 0, 0}}, {}};
    for (const int count : row) {
        event.of_genome.emplace_back(count == missing_count ? bound : count + 1,
                                     count == missing_count ? 0 : excluded);
        event.of_genome.back().back() = 0;
    }
    return event;
}

}  // namespace

std::array<double, 2> largest_cells(std::span<const int> row, const Observation& observation) {
    constexpr double lowest_share = 0.05;
    double largest = 0;
    double second = 0;
    for (int genome = 0; genome < row.size(); ++genome) {
        const double genes = row[genome] / std::max(observation.share_found(genome), lowest_share);
        second = std::max(second, std::min(genes, largest));
        largest = std::max(largest, genes);
    }
    return {largest, second};
}

FamilyPosteriors::FamilyPosteriors(const Table& source, const Model& model, int first, int count,
                                   StopSignal stop)
    : table(select_families(source, consecutive(count, first))),
      model_(model),
      stop_(std::move(stop)),
      exact_(rows, {}, model.classes) {
    exact_.stop_on(stop_);
}

// The rule is that of class_bounds.
bool FamilyPosteriors::solve_plainly(const PreparedState& prepared, int row, const FamilyPosterior& family,
                                     double tolerance, std::vector<Expectations>& nodes) const {
    const BoundRange range = bound_range(rows.counts(row), model_.observation);
    bool is_cut_off = false;
    for (int k = 0; k < family.classes.size(); ++k) {
        for (int bound = range.guess; family.classes[k] > tolerance / 2;
             bound = std::min(bound + 2 + bound / 4, range.highest)) {
            const Event event = row_event(rows.counts(row), bound);
            PlainPruning<Wide> pass(prepared, k, event, bound, stop_);
            const double lost =
                -family.classes[k] * std::expm1(pass.log_probability() - exact_.by_class(row)[k]);
            if (lost > tolerance / 2 && bound < range.highest) continue;
            is_cut_off = is_cut_off || lost > tolerance / 2;
            if (std::isinf(pass.log_probability())) break;
            const auto part = pass.expectations(pass.log_probability() - std::log(family.classes[k]));
            for (int node = 0; node < nodes.size(); ++node) {
                for (int i = 0; i < quantity::count; ++i) nodes[node][i] += part[prepared.node_of[node]][i];
            }
            break;
        }
    }
    return is_cut_off;
}

void FamilyPosteriors::visit(const State& state, double tolerance, const PosteriorVisitor& visitor) {
    exact_.accept(model_, state);
    for (int row = 0; row < rows.size(); ++row) {
        if (std::isfinite(exact_.log_probability(row))) continue;
        throw input_error(
            "family {} cannot arise on this tree at these rates, so it has no ancestors. Look for a rate of "
            "0, and for genomes with different counts that only branches of length 0 part",
            in_quotes(table.families[rows[row].family]));
    }
    const PreparedState prepared(model_, state, rows.genomes_with_gaps());
    const Coefficients& coefficients = prepared.coefficients;
    tolerance /= genes_at_bound;
    bounds_ =
        class_bounds(rows, exact_, prepared.tree, coefficients, tolerance, Team::alone(), stop_, bounds_);
    const std::vector<int> largest = highest_bounds(bounds_, rows);
    std::vector<int> order = consecutive(rows.size());
    std::ranges::stable_sort(order, std::greater(),
                             [&](int row) { return std::pair(largest[row] == 0, largest[row]); });

    const Plan plan(prepared.tree);
    const Schedule schedule = MessageCache().schedule(plan, coefficients, plan.root());
    parallel_for(block_count(rows), [&](int block) {
        throw_if(stop_);
        const auto first = order.begin() + std::ptrdiff_t{block} * rows_per_block(rows);
        const std::vector<int> members(
            first, first + std::min<std::ptrdiff_t>(rows_per_block(rows), order.end() - first));
        std::vector<Expectations> marginals(members.size() * plan.slots());
        PruningShard(rows, members, bounds_, Purpose::marginals)
            .evaluate({plan, coefficients, stop_, schedule, std::vector<char>(schedule.operations.size(), 1),
                       marginals});
        FamilyPosterior family{0, coefficients.weights, std::vector<Expectations>(state.tree.size())};
        for (int place = 0; place < members.size(); ++place) {
            const int row = members[place];
            family.log_probability = exact_.log_probability(row);
            for (int k = 0; k < coefficients.classes; ++k)
                family.classes[k] =
                    coefficients.weights[k] * std::exp(exact_.by_class(row)[k] - family.log_probability);
            for (int node = 0; node < state.tree.size(); ++node)
                family.nodes[node] = marginals[prepared.node_of[node] * members.size() + place];
            family.cut_off =
                largest[row] == 0 && solve_plainly(prepared, row, family, tolerance, family.nodes);
            for (int node = 0; node < state.tree.size(); ++node) {
                const int parent = node == state.tree.root ? node : state.tree[node].parent;
                family.nodes[node][quantity::net_change] =
                    family.nodes[node][quantity::genes] - family.nodes[parent][quantity::genes];
            }
            visitor(row, block, family);
        }
    });
}

int block_count(const Rows& rows) { return (rows.size() + rows_per_block(rows) - 1) / rows_per_block(rows); }

double posterior_cost(const Rows& rows, const Model& model, std::span<const int> bounds) {
    double nanoseconds = 0;
    for (int row = 0; row < rows.size(); ++row) {
        const double guess = bound_range(rows.counts(row), model.observation).guess;
        double per_genome = 0;
        for (int k = 0; k < model.classes; ++k) {
            const double bound = bounds.empty() ? guess : bounds[k * rows.size() + row];
            if (bound > 0) per_genome += 20 + 0.4 * bound * bound;
        }
        // Without any bound, a row takes the plain recursion.
        nanoseconds += rows.genomes() * (60 + (per_genome > 0 ? per_genome : 50 * guess * guess));
    }
    return nanoseconds * 1e-9;
}

}  // namespace genetide
