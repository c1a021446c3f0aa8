#include <set>

#include "inference/ensemble/ensemble.hpp"
#include "sampler/harness.hpp"
#include "support/catch.hpp"

namespace genetide::test {
namespace {

void check_no_drift(const Drift& drift, const Moves& moves) {
    const auto [statistic, size] = drift.largest();
    INFO(statistic);
    CHECK(size < largest_fair_drift);
    for (std::size_t i = 0; i < moves.size(); ++i) {
        INFO(moves[i].name << " must be accepted now and then, or it is in no check");
        CHECK(drift.acceptances[i] > 0);
    }
}

/// Then without each of its Hastings terms in turn. Returns how many it has.
int check_move_alone(Bench& bench, Move move) {
    // A missing term does the least in moves of the topology, which have no step size, and in those of one
    // class.
    const int starts = move.first_step == 0 || move.name == "class scale" ? 4000 : 500;
    constexpr int steps = 4;
    move.per_iteration = std::clamp(move.per_iteration, 1.0, 4.0);
    std::set<std::size_t> terms;
    const Moves watched{altered(move, [&](Proposal& proposal, const Point&, const Point&, Density&) {
        for (std::size_t term = 0; term < proposal.log_ratio.size(); ++term) {
            if (std::abs(proposal.log_ratio.at(term)) > 1e-9) terms.insert(term);
        }
    })};
    check_no_drift(bench.under_prior(watched, starts, steps, 1), watched);
    for (const std::size_t term : terms) {
        INFO("without term " << term);
        const Move broken = altered(move, [=](Proposal& proposal, const Point&, const Point&, Density&) {
            proposal.log_ratio.at(term) = 0;
        });
        CHECK(bench.under_prior({broken}, starts, steps, 1, true).largest().second > largest_fair_drift);
    }
    return static_cast<int>(terms.size());
}

/// Pearson's statistic in standard deviations from its mean, by Wilson and Hilferty's cube root.
double unevenness(const std::vector<double>& counts) {
    const auto cells = static_cast<double>(counts.size());
    const double expected = std::accumulate(counts.begin(), counts.end(), 0.0) / cells;
    double sum = 0;
    for (const double count : counts) sum += (count - expected) * (count - expected) / expected;
    const double variance = 2 / (9 * (cells - 1));
    return (std::cbrt(sum / (cells - 1)) - 1 + variance) / std::sqrt(variance);
}

TEST_CASE("each move alone keeps the prior, and does not without any one of its Hastings terms", "[slow]") {
    std::set<std::string> checked;
    int terms = 0;
    for (const Case& each : all_cases()) {
        Bench bench(each);
        for (const Move& move : bench.moves) {
            if (!checked.insert(move.name).second) continue;
            INFO(each.name << ": " << move.name);
            terms += check_move_alone(bench, move);
        }
    }
    CHECK(terms >= 9);
}

TEST_CASE("trajectories that are retried with finer steps keep the prior by themselves", "[slow]") {
    Bench bench(Case("free branches", {.family_rates = "same", .branch_rates = "free"}));
    int retries = 0;
    Move move = altered(bench.moves.front(), [&](Proposal& proposal, const Point&, const Point&, Density&) {
        retries += proposal.is_retry ? 1 : 0;
        if (!proposal.is_retry) proposal.log_ratio[0] = log_zero;
    });
    move.first_step = 0.7;
    CHECK(bench.under_prior({move}, 4000, 2, 10).largest().second < largest_fair_drift);
    CHECK(retries > 100);
}

TEST_CASE("all moves together keep the prior of every model", "[slow]") {
    for (const Case& each : all_cases()) {
        INFO(each.name);
        Bench bench(each);
        check_no_drift(bench.under_prior(bench.moves, 250, 2, 0.2), bench.moves);
    }
}

TEST_CASE("the chain keeps the posterior of tables simulated from the prior of every model", "[slow]") {
    for (const Case& each : all_cases()) {
        INFO(each.name);
        Bench bench(each);
        const Drift drift = bench.under_posterior(bench.moves, 150, 3, 12);
        check_no_drift(drift, bench.moves);
        CHECK(drift.worst_cache_error < 1e-9);
    }
}

TEST_CASE("the exact kernel's decision repairs a surrogate with far too low bounds", "[slow]") {
    Bench bench(Case("many genes", {}, [](Problem& p) { p.priors.transfer.distribution = around(1.5); }));
    Moves moves;
    add_scaler_moves(bench.parameters, moves);
    check_no_drift(bench.under_posterior(moves, 500, 8, 4), moves);
    // At power 0 the chain skips that decision, and with the surrogate in every ratio it samples the
    // surrogate.
    for (Move& move : moves) {
        move = altered(move, [](Proposal& proposal, const Point& from, const Point& to, Density& density) {
            proposal.log_ratio[1] +=
                density.surrogate(to).log_likelihood - density.surrogate(from).log_likelihood;
        });
    }
    CHECK(bench.under_posterior(moves, 500, 8, 4, 0).largest().second > largest_fair_drift);
}

TEST_CASE("with the likelihood off, a job visits 105 topologies evenly and draws from the priors", "[slow]") {
    const bool rooted = GENERATE(false, true);
    JobSpec spec{Case("prior").problem, {}, true, 3};
    Priors& priors = spec.problem.priors;
    priors.duplication.distribution = law("'beta', alpha = 2, beta = 3");
    if (rooted) spec.problem.model = Model({.root = "poisson"});
    if (rooted) priors.branch_lengths = {law("'gamma', shape = 3, mean = 2"), true, 1};
    const Table table = table_of({std::vector(rooted ? 5 : 6, 1)});
    Ensemble ensemble(table, spec);
    std::map<SplitKey, double> topologies;
    std::vector<std::vector<double>> deciles(4, std::vector<double>(10));
    for (const auto& run : ensemble.sample(1200)) {
        for (const Draw& draw : run) {
            const State state = ensemble.parameters().values(draw.point).state;
            const double total = state.tree.total_length();
            const auto length_cdf = [&](int leaf) {
                const double length = state.tree[leaf].length;
                // One of eight flat Dirichlet shares is beta(1, 7).
                return rooted ? 1 - std::pow(1 - length / total, 7) : 1 - std::exp(-length / 0.3);
            };
            const std::array uniforms{
                priors.duplication.distribution.cdf(rates_at(state.globals).duplication),
                priors.transfer.distribution.cdf(rates_at(state.globals).transfer), length_cdf(0),
                rooted ? priors.branch_lengths.distribution.cdf(total) : length_cdf(4)};
            for (std::size_t k = 0; k < uniforms.size(); ++k)
                ++deciles[k].at(static_cast<std::size_t>(10 * uniforms.at(k)));
            ++topologies[topology_key(state.tree, rooted)];
        }
    }
    REQUIRE(topologies.size() == 105);
    CHECK(std::exp(-ensemble.parameters().topologies().log_prior({})) == Approx(105));
    std::vector<double> counts;
    counts.reserve(topologies.size());
    for (const auto& [key, count] : topologies) counts.push_back(count);
    CHECK(unevenness(counts) < largest_fair_drift);
    for (const auto& each : deciles) CHECK(unevenness(each) < largest_fair_drift);
}

TEST_CASE("with the likelihood off, a job visits the topologies that a backbone allows evenly", "[slow]") {
    // A backbone's resolutions times the branches that each further genome can join: 3 * 7, 5 * 7 and 3 * 7
    // * 9.
    const auto [root, newick, allowed] =
        GENERATE(table<std::string, std::string, int>({{"equilibrium", "((g1,g3),g4,g5,g6);", 21},
                                                       {"equilibrium", "((g1,g2),(g4,g6));", 35},
                                                       {"poisson", "((g1,g2,g4),g6);", 189}}));
    JobSpec spec{Case("prior", {.root = root}).problem, {}, true, 3};
    spec.problem.constraint = case_tree(newick);
    const Table counts = table_of({std::vector(case_genomes, 1)});
    Ensemble ensemble(counts, spec);
    const Topologies& topologies = ensemble.parameters().topologies();
    std::map<SplitKey, double> visits;
    for (const auto& run : ensemble.sample(1200)) {
        for (const Draw& draw : run) {
            REQUIRE(std::exp(-topologies.log_prior(draw.point.tree)) == Approx(allowed));
            ++visits[topology_key(draw.point.tree, topologies.are_rooted())];
        }
    }
    REQUIRE(visits.size() == allowed);
    std::vector<double> shares;
    shares.reserve(visits.size());
    for (const auto& [key, count] : visits) shares.push_back(count);
    CHECK(unevenness(shares) < largest_fair_drift);
}

TEST_CASE("a state leads back to its coordinates in every model") {
    Random random(3);
    for (const Case& each : all_cases()) {
        INFO(each.name);
        const Parameters parameters(each.problem, case_genomes, 60);
        const State state = parameters.values(prior_draw(parameters, random)).state;
        const State again = parameters.values(parameters.point_at(state)).state;
        CHECK_THAT(again.globals, Catch::Matchers::Approx(state.globals).epsilon(1e-9));
        CHECK_THAT(again.branches, Catch::Matchers::Approx(state.branches).epsilon(1e-9));
        CHECK(again.tree.total_length() == Approx(state.tree.total_length()));
    }
}

TEST_CASE("the gradient matches differences in every model") {
    Random random(2);
    for (const Case& each : all_cases()) {
        const Parameters parameters(each.problem, case_genomes, 60);
        const Point point = prior_draw(parameters, random);
        Table table = table_at(parameters, point, 15, random);
        table.counts[1] = table.total(0) - table.counts[1] >= 4 ? missing_count : table.counts[1];
        const Rows rows(table);
        Density density(parameters, rows, {1, 0.7, &Team::alone(), {}});
        std::vector<int> bounds;
        density.widen_bounds(bounds, point);
        const Selection all = parameters.everything(point.tree);
        std::vector<double> gradient;
        INFO(each.name);
        CHECK(density.surrogate(point, all, gradient).log_likelihood ==
              Approx(density.exact_log_likelihood(point)).margin(1e-3));
        REQUIRE(gradient.size() == all.read(point).size());
        for (std::size_t i = 0; i < gradient.size(); ++i) {
            std::vector<double> step(gradient.size());
            step[i] = 1e-5;
            const auto objective_at = [&](double sign) {
                Point moved = point;
                all.shift(moved, step, sign);
                return density.objective(density.surrogate(moved));
            };
            INFO("coordinate " << i);
            CHECK(gradient[i] ==
                  Approx((objective_at(1) - objective_at(-1)) / 2e-5).epsilon(1e-5).margin(1e-5));
        }
    }
}

}  // namespace
}  // namespace genetide::test
