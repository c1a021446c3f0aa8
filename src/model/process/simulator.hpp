// Families drawn event by event. Shares no formula with the likelihood, so that each can test the other.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "input/table.hpp"
#include "model/process/model.hpp"
#include "model/process/operators.hpp"

namespace genetide {

/// What happened to one family.
struct History {
    int rate_class = 0;
    std::vector<int> genes;   ///< Per node, the true number.
    std::vector<int> counts;  ///< Per genome, the genes that were found.
};

/// Whether a table with this filter could hold the row. A missing cell counts as empty.
bool passes_filter(const Observation& observation, std::span<const int> counts);

/// Throws InputError where the rates have no root distribution, where hardly any family could be in the
/// table, and where families grow without bound.
class Simulator {
public:
    using Visitor = std::function<void(const History&)>;

    Simulator(const Model& model, const State& state);

    /// The next family that could be in the table; valid until the next call. `on_dropped` sees those
    /// drawn on the way that could not, except any that never had a gene.
    const History& next(Random& random, const Visitor& on_dropped = {});

    /// All steps taken so far, each a few nanoseconds: a measure of time that needs no clock.
    [[nodiscard]] std::int64_t work() const { return work_; }

private:
    /// An origin is a gene that came by transfer, or a cluster of genes at the root. Origins are a Poisson
    /// process, and the descendants of each evolve on their own.
    struct RateClass {
        std::vector<Rates> events;         ///< Per operator.
        std::vector<double> origins_upto;  ///< Per operator, the expected origins up to and with it.
        double root_mean = 0;
        double cluster_spread = 0;  ///< -ln(1 - q) of the logarithmic law of the root's clusters.
    };

    [[nodiscard]] RateClass make_class(const Evolution& evolution, int k) const;
    void draw(int rate_class, Random& random);
    void draw_genes(const RateClass& rates, Random& random);
    void draw_presence(const RateClass& rates, Random& random);
    int evolve(int genes, const Rates& events, double time, Random& random);
    void count_event();

    std::vector<Operator> operators_;
    std::vector<Wgd> wgds_;
    Tree tree_;               ///< With a node for each operator.
    std::vector<int> genes_;  ///< At their feet.
    bool has_two_states_;
    std::vector<int> preorder_;
    Observation observation_;
    bool by_share_;
    bool needs_origin_;
    std::vector<RateClass> classes_;
    std::vector<double> weights_;
    History history_;
    std::int64_t events_ = 0;
    std::int64_t work_ = 0;
    std::int64_t dropped_ = 0;
    std::int64_t kept_ = 0;
};

/// A table of `families` families that pass the model's filter. `genomes` names the leaves. `on_drawn` sees
/// the history of each, and of those dropped on the way.
Table simulate_table(const Model& model, const State& state, std::vector<std::string> genomes, int families,
                     Random& random, const Simulator::Visitor& on_drawn = {});

}  // namespace genetide
