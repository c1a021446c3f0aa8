
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/parallel.hpp"
#include "genetide/error.hpp"
#include "inference/fit/ml_estimates.hpp"
#include "inference/fit/ml_fit.hpp"

namespace genetide {
namespace {

/// The first fit's tree as a dated one, with its root and its branches' factors held.
Problem held_problem(const Problem& problem, const State& first) {
    const Model& model = problem.model;
    Problem held{Model({.process = model.spec.process,
                        .branch_rates = model.varies_by_branch ? "free" : "same",
                        .root = model.spec.root,
                        .dated = true},
                       model.observation),
                 problem.priors,
                 first.tree,
                 {}};
    for (const ModelParameter& own : held.model.table.globals) {
        if (const int i = model.table.find(own.name); i != no_parameter && !own.prior.empty())
            held.priors.named[own.prior] = Distribution::fixed_at(first.globals[i]);
    }
    return held;
}

class Clusterer {
public:
    Clusterer(const Table& table, const Problem& problem, const State& first)
        : table_(table), rows_(table), parameters_(parameters_of_fit(held_problem(problem, first), table)) {
        State state = parameters_->model().typical_state(first.tree);
        const auto factors = problem.model.branch_factors(first);
        for (int node = 0; node < first.tree.size() && !state.branches.empty(); ++node)
            set_rates(state.branch(node), 0, factors[node]);
        held_ = parameters_->point_at(state);
    }

    [[nodiscard]] int rates_per_group() const { return parameters_->globals().without_spreads(); }

    [[nodiscard]] Clustering run(int groups, Random& random, const FitOptions& options) const {
        constexpr int most_rounds = 300;
        Clustering result{first_clusters(groups, random)};
        for (int round = 0; round < most_rounds && !result.is_stable && (round == 0 || !options.is_late());
             ++round) {
            parallel_for(groups, [&](int k) { refit(result.clusters[k], options); });
            if (options.is_overdue()) return {std::move(result.clusters), NAN};
            reassign(result);
        }
        return result;
    }

private:
    /// Families that are alike in spread and in copy number start together.
    [[nodiscard]] std::vector<Cluster> first_clusters(int groups, Random& random) const {
        const auto traits = [&](int family) {
            const double presence = table_.presence(family) + 0.5;
            return std::array{std::log(presence / (table_.genome_count() + 1 - presence)),
                              std::log((static_cast<double>(table_.total(family)) + 0.5) / presence - 0.95)};
        };
        // The seeding of k-means++.
        std::vector<double> distances(table_.family_count(), 1e9);
        std::vector<int> nearest(distances.size());
        for (int k = 0; k < groups && std::ranges::max(distances) > 0; ++k) {
            const auto centre = traits(random.choose(distances));
            for (int family = 0; family < table_.family_count(); ++family) {
                const auto own = traits(family);
                const double distance = std::pow(own[0] - centre[0], 2) + std::pow(own[1] - centre[1], 2);
                if (distance >= distances[family]) continue;
                distances[family] = distance;
                nearest[family] = k;
            }
        }
        std::vector<Cluster> clusters(groups);
        for (Cluster& cluster : clusters) cluster.globals = parameters_->globals().start(random);
        for (int family = 0; family < table_.family_count(); ++family)
            clusters[nearest[family]].families.push_back(family);
        return clusters;
    }

    void refit(Cluster& cluster, const FitOptions& options) const {
        Maximum maximum{{held_.tree, cluster.globals, held_.branches}};
        // A rate that was at a boundary for the last families must be able to leave it.
        for (double& x : maximum.point.globals) x = std::clamp(x, -9.0, 7.0);
        if (!cluster.families.empty()) {
            const Table own = select_families(table_, cluster.families);
            try {
                Ascent(*parameters_, Rows(own), [&] {
                    return options.is_overdue();
                }).maximise(maximum, {rates_per_group(), {}});
            } catch (const Cancelled&) {  // NOLINT(bugprone-empty-catch): the best so far will do.
            }
        }
        cluster.globals = maximum.point.globals;
        Fit fit;
        fit.state = parameters_->values(maximum.point).state;
        set_likelihoods(parameters_->model(), rows_, options, fit);
        cluster.rates = rates_at(fit.state.globals);
        cluster.scores = std::move(fit.by_family);
    }

    void reassign(Clustering& result) const {
        auto& clusters = result.clusters;
        std::vector<std::vector<int>> families(clusters.size());
        const double before = std::exchange(result.log_likelihood, 0);
        for (int family = 0; family < table_.family_count(); ++family) {
            const auto best = std::ranges::max_element(
                clusters, {}, [&](const Cluster& each) { return each.scores[family]; });
            families[best - clusters.begin()].push_back(family);
            result.log_likelihood += best->scores[family];
        }
        bool has_moved = false;
        for (std::size_t k = 0; k < clusters.size(); ++k)
            has_moved |= std::exchange(clusters[k].families, families[k]) != families[k];
        // Families that are equally likely in two groups could move to and fro for ever.
        result.is_stable = !has_moved || result.log_likelihood < before + 1e-3;
    }

    const Table& table_;
    Rows rows_;
    std::shared_ptr<const Parameters> parameters_;
    Point held_;
};

/// Unless the tree is dated, its lengths are stretched so that the mean loss rate is 1.
void adopt_clusters(Clustering clustering, const Model& alike, const Model& model, Fit& fit) {
    auto& clusters = clustering.clusters;
    std::ranges::stable_sort(clusters, {}, [](const Cluster& each) { return each.rates.loss; });
    State& state = fit.state = model.carried_over(alike, fit.state);
    fit.clusters.resize(fit.by_family.size());
    fit.clustered_log_likelihood = clustering.log_likelihood;
    const auto share = [&](const Cluster& cluster) {
        return static_cast<double>(cluster.families.size()) / static_cast<double>(fit.clusters.size());
    };
    double loss = 0;
    for (const Cluster& cluster : clusters) loss += share(cluster) * cluster.rates.loss;
    if (model.dated) loss = 1;
    for (Node& node : state.tree.nodes) node.length *= loss;
    for (int k = 0; const Cluster& cluster : clusters) {
        for (const int family : cluster.families) fit.clusters[family] = k;
        const int first = model.table.find(fmt::format("group{}.share", ++k));
        state.globals[first] = share(cluster);
        set_rates(state.globals, first + 1, cluster.rates * (1 / loss));
    }
    model.complete(state);
}

}  // namespace

Fit fit_clusters(const Table& table, const Problem& problem, const FitOptions& options,
                 FitProgress* progress) {
    const Model& model = problem.model;
    if (!model.classes_have_own_rates)
        throw InputError("--cluster needs --family-rates groups:K, with two groups or more");
    if ((model.dated ? problem.priors.loss : problem.priors.branch_lengths.distribution).is_fixed())
        throw InputError(
            "--cluster fits each group's loss rate freely, so the priors cannot fix loss or lengths");
    if (!model.spec.wgds.empty() || model.spec.annotation_error)
        throw InputError(
            "--cluster does not go with --wgd or --annotation-error; fit the groups as a mixture");
    ModelSpec one_class = model.spec;
    one_class.family_rates = "same";
    Problem alike = problem;
    alike.model = Model(one_class, model.observation);
    FitOptions first_options = options.within(0.5);
    first_options.wants_errors = false;
    FitProgress own;
    FitProgress& done = progress != nullptr ? *progress : own;
    Fit fit = fit_model(table, alike, first_options, &done);

    const Clusterer clusterer(table, alike, fit.state);
    const int starts = 1 + static_cast<int>(std::lround(2 * options.search_effort));
    Clustering best = done.best_clustering;
    for (int start = done.clusterings + 1; start <= starts && (start == 1 || !options.is_late()); ++start) {
        Random random(options.seed, start);
        Clustering found = clusterer.run(model.classes, random, options);
        options.progress(fmt::format("Clustering {} of {}: {:.2f}.", start, starts, found.log_likelihood));
        if (start == 1 || found.log_likelihood > best.log_likelihood) best = std::move(found);
        if (!done.fit || options.is_late()) continue;
        done.clusterings = start;
        done.best_clustering = best;
        options.on_change();
    }
    if (fit.converged && (!best.is_stable || done.clusterings < starts)) {
        fit.converged = false;
        fit.warnings.emplace_back("The clustering ended while families were still changing their groups.");
    }
    // Each further group has its rates and a share.
    fit.free_parameters += (model.classes - 1) * (1 + clusterer.rates_per_group());
    adopt_clusters(std::move(best), alike.model, model, fit);
    MlEstimates(problem, *parameters_of_fit(problem, table)).list(fit);
    set_likelihoods(model, Rows(table), options, fit);
    return fit;
}

}  // namespace genetide
