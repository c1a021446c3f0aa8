// What is finished of a fit, and would be the same in a fit without a time limit. A fit that is given this
// again goes on from there, to the same result as an unbroken one.
#pragma once

#include <optional>
#include <vector>

#include "fit/ml_fit.hpp"
#include "fit/search.hpp"

namespace genetide {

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

}  // namespace genetide
