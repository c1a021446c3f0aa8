// What summaries need to know about a job beyond its traces.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace genetide {

/// By the name of a log's column.
using NamedValues = std::map<std::string, double>;

struct FamilyInfluence {
    std::string family;
    NamedValues factors;  ///< By which the rates at the mode change without it.
};

/// One of the models among which a job chooses.
struct Candidate {
    std::string family_rates;
    std::string branch_rates;
    std::string root{};         ///< Empty: the usual one.
    double held_out = 0;        ///< The mean log-likelihood of a family that was not fitted.
    double standard_error = 0;  ///< Of the difference from the best.
    bool chosen = false;
    /// Only the better models have these, from their mode for the whole table.
    NamedValues estimates{};
    std::string tree{};  ///< Newick.

    [[nodiscard]] std::string name() const {
        return family_rates + (branch_rates == "same" ? "" : "+" + branch_rates) +
               (root.empty() ? "" : "+" + root);
    }
};

/// What a job has found out about how far its answers would hold: with other families, with another model,
/// and without any one family.
struct Robustness {
    /// How many times as widely as its posterior a parameter would scatter among resampled tables.
    NamedValues widening;
    bool has_influences = false;
    std::vector<FamilyInfluence> influences;  ///< Of the families that might matter most.

    int wanted_replicates = 0;
    int replicates = 0;
    std::map<std::uint64_t, int> replicates_with_split;  ///< By SplitKey.

    bool is_auto = false;
    std::vector<Candidate> ladder;  ///< The simplest first. Empty until one is chosen.

    /// Null if there is none.
    [[nodiscard]] const Candidate* chosen() const {
        for (const Candidate& candidate : ladder) {
            if (candidate.chosen) return &candidate;
        }
        return nullptr;
    }
};

enum class Phase { warm_up, sampling };
enum class Ending { running, converged, samples, time, interrupted, different_peaks };

/// The name of the record that counts whole iterations, and those of them that the exact kernel accepted.
constexpr std::string_view exact_kernel_record = "exact kernel";

struct MoveRecord {
    std::string name;
    std::int64_t tries = 0;
    std::int64_t acceptances = 0;
    double seconds = 0;

    [[nodiscard]] double acceptance() const {
        return tries == 0 ? 0 : static_cast<double>(acceptances) / static_cast<double>(tries);
    }
};

/// A density on a grid of rising x.
struct DensityCurve {
    std::vector<double> x;
    std::vector<double> density;
};

struct WgdPlace {
    std::string words;
    int copies = 2;
    int branch = 0;
    double length = 0;  ///< Of that.
};

/// What the counts say of a branch, as in BranchTest.
struct CountsOnBranch {
    double log_ratio = 0;
    double support = 0;
    std::vector<int> rival;
};

struct TreeSampleStatus {
    int trees = 0;
    int distinct = 0;
    std::map<std::uint64_t, CountsOnBranch> by_counts{};  ///< By the key of a clade of the summary tree.
};

struct JobStatus {
    std::string version = GENETIDE_VERSION;
    std::string command;
    std::uint64_t seed = 0;
    std::vector<std::string> genomes;
    int families = 0;
    int runs = 0;
    /// In words that complete "The model was ...".
    std::string model;
    bool dated = false;
    bool rooted = false;
    bool fixed_topology = false;
    bool prior_only = false;
    std::string priors;                                ///< TOML.
    std::map<std::string, std::string> units;          ///< By log column, where it has one.
    std::map<std::string, DensityCurve> prior_curves;  ///< By log column, where it has one.
    std::int64_t thinning = 0;                         ///< Iterations per sample.
    Phase phase = Phase::warm_up;
    Ending ending = Ending::running;
    double elapsed_seconds = 0;
    std::vector<MoveRecord> moves;
    std::vector<double> search_log_likelihoods;  ///< Per run, the best of its own tree search.
    std::string best_tree;                       ///< Newick with the genomes' names; the best so far.
    /// The runs, from 1, that left their own peak for a higher one. Format 1 did not record them.
    std::optional<std::vector<int>> restarted_runs = std::vector<int>{};
    Robustness robustness;
    std::vector<WgdPlace> wgds;

    std::optional<TreeSampleStatus> tree_sample;
    std::vector<std::string> search_trees;  ///< Newick, at those peaks, if the topology is free.

    [[nodiscard]] bool infers_topology() const { return !fixed_topology && !tree_sample; }
    [[nodiscard]] double share_of_time(const MoveRecord& move) const;
};

/// Replaces the file atomically.
void write_status(const std::filesystem::path& path, const JobStatus& status);
/// Throws InputError if the file is missing, damaged or of a later format.
JobStatus read_status(const std::filesystem::path& path);

/// The word that status.json and summary.json use.
std::string to_string(Phase phase);
std::string to_string(Ending ending);

}  // namespace genetide
