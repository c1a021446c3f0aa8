#include "model/process/simulator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide {
namespace {

constexpr int most_simulated_genes = 1'000'000;
constexpr std::int64_t most_events_per_family = 50'000'000;
constexpr std::int64_t most_draws_per_kept_family = 100'000;

int checked_size(double genes) {
    if (genes > most_simulated_genes) {
        throw input_error(
            "a simulated family grew beyond {} genes; lower the duplication rate, the size of the root or "
            "the branch lengths",
            most_simulated_genes);
    }
    return static_cast<int>(genes);
}

/// A logarithmic variate is geometric with the parameter 1 - (1 - q)^U, for uniform U (Kemp 1981).
double draw_cluster(double spread, Random& random) {
    if (spread == 0) return 1;
    const double log_parameter = std::log1p(-std::exp(-spread * random.uniform()));
    return 1 + std::floor(random.exponential() / -log_parameter);
}

}  // namespace

bool passes_filter(const Observation& observation, std::span<const int> counts) {
    std::int64_t genes = 0;
    int groups = 0;
    for (int genome = 0, last = 0; genome < counts.size(); ++genome) {
        if (counts[genome] <= 0) continue;
        genes += counts[genome];
        const int group = observation.group_of(genome);
        groups += std::exchange(last, group) != group || groups == 0 ? 1 : 0;
    }
    return genes >= observation.min_genes && groups >= observation.min_genomes;
}

// A negative binomial with shape r and parameter q is the sum of Poisson(-r ln(1 - q)) logarithmic clusters.
Simulator::RateClass Simulator::make_class(const Evolution& evolution, int k) const {
    const FamilyClass& own = evolution.classes[k];
    RateClass result;
    result.root_mean = own.root_mean;
    result.cluster_spread = std::log1p(own.root_dispersion);
    const double clusters =
        own.root_mean * (own.root_dispersion > 0 ? result.cluster_spread / own.root_dispersion : 1);
    double origins = 0;
    for (const Operator& each : operators_) {
        result.events.push_back(each.events(evolution, k));
        origins += each.kind == Operator::Kind::root ? clusters : result.events.back().transfer;
        result.origins_upto.push_back(origins);
    }
    if (std::isnan(origins)) throw InputError("simulation needs all rates and all branch lengths");
    return result;
}

Simulator::Simulator(const Model& model, const State& state)
    : has_two_states_(model.has_two_states),
      observation_(model.observation),
      by_share_(model.shares_are_of_table),
      needs_origin_(!has_two_states_ && (observation_.min_genes > 0 || observation_.min_genomes > 0)) {
    const Evolution evolution = model.evolution(state);
    if (evolution.fault != nullptr) throw InputError(evolution.fault);
    operators_ = operators_of(state.tree, evolution, Genes::observed);
    wgds_ = evolution.wgds;
    tree_ = chained(state.tree, upper_nodes(state.tree, operators_));
    preorder_ = tree_.postorder();
    std::ranges::reverse(preorder_);
    history_.genes.resize(state.tree.size());
    for (int k = 0; k < model.classes; ++k) {
        classes_.push_back(make_class(evolution, k));
        const double has_origin = needs_origin_ ? -std::expm1(-classes_.back().origins_upto.back()) : 1;
        weights_.push_back(evolution.classes[k].share * (by_share_ ? 1 : has_origin));
        if (has_origin == 0 && (!by_share_ || weights_.back() > 0)) {
            throw InputError("no family can arise: there is no transfer, and no gene at the root");
        }
    }
}

void Simulator::count_event() {
    if (++events_ > most_events_per_family) {
        throw input_error(
            "a simulated family took over {} events; the rates are too high for the tree's branch lengths, "
            "or families grow without bound",
            most_events_per_family);
    }
}

/// Duplications and losses during `time`, in units of the branch's length.
int Simulator::evolve(int genes, const Rates& events, double time, Random& random) {
    const double per_gene = events.duplication + events.loss;
    while (genes > 0 && per_gene > 0) {
        work_ += 8;
        time -= random.exponential() / (genes * per_gene);
        if (time < 0) break;
        count_event();
        genes = random.uniform() * per_gene < events.duplication ? checked_size(genes + 1) : genes - 1;
    }
    return genes;
}

// The last gain or loss on a branch decides, whether or not it changed anything.
void Simulator::draw_presence(const RateClass& rates, Random& random) {
    for (const int node : preorder_) {
        const Rates& events = rates.events[node];
        const double uniform = random.uniform();
        if (node == tree_.root) {
            genes_[node] = uniform * (1 + rates.root_mean) < rates.root_mean ? 1 : 0;
        } else if (uniform < events.sum() && -std::log1p(-uniform) < events.sum()) {
            genes_[node] = random.uniform() * events.sum() < events.transfer ? 1 : 0;
        } else {
            genes_[node] = genes_[tree_[node].parent];
        }
    }
}

void Simulator::draw_genes(const RateClass& rates, Random& random) {
    const std::vector<double>& upto = rates.origins_upto;
    std::vector<int>& genes = genes_;
    // The origins lie on one line made of all branches. Given that there is one, the first is a truncated
    // exponential and the others follow as ever: no time is spent on families that never had a gene.
    double at =
        needs_origin_ ? -std::log1p(random.uniform() * std::expm1(-upto.back())) : random.exponential();
    while (at < upto.back()) {
        count_event();
        work_ += 24;
        const auto node = static_cast<int>(std::upper_bound(upto.begin(), upto.end(), at) - upto.begin());
        const double arrived = node == tree_.root ? draw_cluster(rates.cluster_spread, random)
                                                  : evolve(1, rates.events[node], random.uniform(), random);
        genes[node] = checked_size(genes[node] + arrived);
        at += random.exponential();
    }
    for (const int node : preorder_) {
        if (node == tree_.root) continue;
        const int top = genes[tree_[node].parent];
        genes[node] = checked_size(genes[node] + evolve(top, rates.events[node], 1, random));
        if (operators_[node].kind != Operator::Kind::wgd) continue;
        const Wgd& wgd = wgds_[operators_[node].wgd];
        work_ += top;
        for (int copy = 0; copy < top * (wgd.copies - 1); ++copy)
            genes[node] += random.uniform() < wgd.retention ? 1 : 0;
    }
}

void Simulator::draw(int rate_class, Random& random) {
    std::vector<int>& genes = genes_;
    history_.rate_class = rate_class;
    genes.assign(tree_.size(), 0);
    events_ = 0;
    work_ += tree_.size();
    if (has_two_states_) {
        draw_presence(classes_[rate_class], random);
    } else {
        draw_genes(classes_[rate_class], random);
    }
    for (int node = 0; node < history_.genes.size(); ++node)
        history_.genes[node] =
            genes[operators_[node].kind == Operator::Kind::error ? tree_[node].parent : node];
    history_.counts.assign(genes.begin(), genes.begin() + tree_.leaf_count);
    for (int genome = 0; genome < tree_.leaf_count; ++genome) {
        const double share = observation_.share_found(genome);
        for (int gene = 0; share < 1 && gene < genes[genome]; ++gene) {
            if (random.uniform() > share) --history_.counts[genome];
        }
    }
}

const History& Simulator::next(Random& random, const Visitor& on_dropped) {
    // A class whose share is of the kept families keeps its turn; others compete anew.
    int rate_class = random.choose(weights_);
    while (true) {
        draw(rate_class, random);
        if (passes_filter(observation_, history_.counts)) break;
        if (on_dropped) on_dropped(history_);
        if (++dropped_ > most_draws_per_kept_family * (kept_ + 10)) {
            throw input_error(
                "only {} of {} simulated families had enough genes and genomes to be in the table; lower "
                "--min-genes or --min-genomes, or check the rates and the tree's units",
                kept_, dropped_ + kept_);
        }
        if (!by_share_) rate_class = random.choose(weights_);
    }
    ++kept_;
    return history_;
}

Table simulate_table(const Model& model, const State& state, std::vector<std::string> genomes, int families,
                     Random& random, const Simulator::Visitor& on_drawn) {
    Simulator simulator(model, state);
    Table table;
    table.genomes = std::move(genomes);
    for (int family = 0; family < families; ++family) {
        const History& history = simulator.next(random, on_drawn);
        if (on_drawn) on_drawn(history);
        table.families.push_back(fmt::format("family{}", family + 1));
        table.counts.insert(table.counts.end(), history.counts.begin(), history.counts.end());
    }
    return table;
}

}  // namespace genetide
