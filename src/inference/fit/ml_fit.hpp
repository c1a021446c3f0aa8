// Maximum likelihood: the tree search finds the topology and a start, and an ascent without priors ends it.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/clock.hpp"
#include "inference/fit/search.hpp"
#include "inference/posterior/parameters.hpp"
#include "likelihood/rows.hpp"

namespace genetide {

struct FitProgress;

struct FitOptions {
    std::optional<Tree> start_tree;
    std::uint64_t seed = 0;
    double search_effort = 1;
    bool wants_errors = true;
    std::optional<Clock::time_point> deadline;
    std::function<bool()> is_interrupted = [] { return false; };
    std::function<void(const std::string&)> progress = [](const std::string&) {};
    std::function<void()> on_change = [] {};  ///< Of a FitProgress, which stays as it is during the call.

    /// The same, but to end once this share of the time that is left now has passed.
    [[nodiscard]] FitOptions within(double share) const;
    [[nodiscard]] bool is_late() const;
    /// A second after the deadline or an interruption. Until then the results of a late fit are worked out.
    [[nodiscard]] bool is_overdue() const;

private:
    std::optional<Clock::time_point> end_of_share_;
    /// The same for all copies.
    std::shared_ptr<std::atomic<Clock::time_point>> stopped_at_ =
        std::make_shared<std::atomic<Clock::time_point>>(Clock::time_point::max());
};

struct MlEstimate {
    std::string name;
    double value = 0;
    /// NaN if it is fixed, at a boundary or not determined by the table, or if none was computed.
    double standard_error = std::numeric_limits<double>::quiet_NaN();
    bool is_fixed = false;
    bool at_boundary = false;
    bool on_plateau = false;
    std::optional<std::array<double, 2>> interval{};  ///< The middle 95% of the bootstrap.

    void serialize(auto& archive) {
        archive("name", name, "value", value, "standard_error", standard_error, "is_fixed", is_fixed,
                "at_boundary", at_boundary, "on_plateau", on_plateau);
    }
};

struct Fit {
    /// A fixed tree keeps its root and the numbers of its nodes. Groups are numbered by rising loss.
    /// Where only the products of common rates and branch factors count, the factors have a mean of 1,
    /// weighted by length.
    State state;
    double log_likelihood = 0;  ///< NaN, as are those by family, if there was no time to compute it.
    std::vector<double> by_family;
    int free_parameters = 0;
    bool converged = false;  ///< The gradient is small, and two starts reached the same peak.
    std::vector<std::string> warnings;
    std::vector<MlEstimate> parameters;  ///< Named as the columns of a run's log.
    std::vector<MlEstimate> lengths;     ///< Per node.

    int replicates = 0;
    /// Per node, the share of replicates with its branch. Empty on a fixed tree.
    std::vector<double> supports;

    std::vector<int> clusters;  ///< Per family, its group in the paper's clustering, or empty.
    double clustered_log_likelihood = 0;

    std::shared_ptr<const Parameters> space;
    Point peak;  ///< Of the posterior in that space, where bootstrap replicates start.

    [[nodiscard]] double aic() const { return 2 * (free_parameters - log_likelihood); }
    [[nodiscard]] double bic() const;

    /// What fit_model finds.
    void serialize(auto& archive) {
        archive("tree", state.tree, "globals", state.globals, "branches", state.branches, "log_likelihood",
                log_likelihood, "by_family", by_family, "free_parameters", free_parameters, "converged",
                converged, "warnings", warnings, "parameters", parameters, "lengths", lengths, "peak", peak);
    }
};

/// The priors count only where they fix a parameter. Throws InputError if the problem has no meaning.
Fit fit_model(const Table& table, const Problem& problem, const FitOptions& options,
              FitProgress* progress = nullptr);

/// With the default priors, but for what the problem's priors fix.
std::shared_ptr<const Parameters> parameters_of_fit(const Problem& problem, const Table& table);

/// Those of the fit's state. If the options become overdue, they are NaN and the fit warns of it.
void set_likelihoods(const Model& model, const Rows& rows, const FitOptions& options, Fit& fit);

// What is finished of a fit, and would be the same in a fit without a time limit. A fit that is given this
// again goes on from there, to the same result as an unbroken one.

struct Cluster {
    std::vector<double> globals;  ///< Of the problem that is dated by the first fit's lengths.
    Rates rates;
    std::vector<int> families;
    std::vector<double> scores;  ///< Per family of the table: ln P(counts | these rates, observable).

    void serialize(auto& archive) {
        archive("duplication", rates.duplication, "loss", rates.loss, "transfer", rates.transfer, "families",
                families);
    }
};

struct Clustering {
    std::vector<Cluster> clusters;
    double log_likelihood = log_zero;
    bool is_stable = false;

    void serialize(auto& archive) {
        archive("clusters", clusters, "log_likelihood", log_likelihood, "is_stable", is_stable);
    }
};

struct FitProgress {
    std::optional<Search> search;
    std::optional<Fit> fit;
    int clusterings = 0;
    Clustering best_clustering;
    std::vector<std::optional<Point>> replicates;

    void serialize(auto& archive) {
        archive("search", search, "fit", fit, "clusterings", clusterings, "best_clustering", best_clustering,
                "replicates", replicates);
    }
};

// The clustering of Csűrös and Miklós (2006): each family goes to the group under whose rates it is most
// likely, each group's rates are fitted to its families, and so on until no family moves.

/// The model has rate groups. The tree, the branch factors and the root's distribution, unless that is at
/// equilibrium, come from a fit with the same rates in all families, and are then held. The log-likelihood is
/// that of the mixture whose shares are the groups' sizes.
Fit fit_clusters(const Table& table, const Problem& problem, const FitOptions& options,
                 FitProgress* progress = nullptr);

// The bootstrap over families: for the support of one fit, and for the comparison of several.

/// Refits so many resampled tables, or as many as there is time for, and sets the fit's intervals and
/// supports.
void bootstrap(const Table& table, const Problem& problem, const FitOptions& options, int replicates,
               Fit& fit, FitProgress* progress = nullptr);

/// One candidate against the most likely.
struct FitComparison {
    double difference = 0;      ///< In log-likelihood.
    double standard_error = 0;  ///< Of that, from its spread over families (Kishino and Hasegawa 1989).
    /// The share of resampled tables in which it is the most likely, without refitting (Kishino, Miyata and
    /// Hasegawa 1990). Ties are shared.
    double rell = 0;
};

std::vector<FitComparison> compare_fits(std::span<const Fit> fits, std::uint64_t seed);
/// The first of the most likely.
int best_fit(std::span<const Fit> fits);

}  // namespace genetide
