// The genetide library; docs/library.md shows its use. Nothing here prints or exits: bad input throws
// InputError, whose message names options as the command line does. Structs gain members only at their end.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "genetide/error.hpp"
#include "genetide/options.hpp"

namespace genetide {

/// Such as "0.1.0".
std::string version();

/// Gene counts in memory. Nothing in it is guessed at: a family named "Total" is a family.
struct CountTable {
    static constexpr int unknown = -1;  ///< The count of a `?` cell.

    std::vector<std::string> genomes{};
    std::vector<std::string> families{};  ///< If empty: family1, family2, ...
    std::vector<int> counts{};            ///< Family by family, one for each genome.
    std::map<std::string, std::vector<std::string>> annotations{};  ///< By column, a text for each family.
};

/// The inputs, as files or in memory, and which of their families and genomes count; as the options of the
/// same names.
struct DatasetFiles {
    std::filesystem::path counts{};  ///< In any supported form.
    std::filesystem::path tree{};    ///< One tree, or empty.
    std::filesystem::path completeness{};
    std::optional<int> min_genes{};
    std::optional<int> min_genomes{};
    std::optional<int> max_genes{};
    bool common_genomes = false;
    std::optional<CountTable> table{};       ///< In place of `counts`.
    std::string newick{};                    ///< In place of `tree`: its text.
    std::map<std::string, double> shares{};  ///< In place of `completeness`: by genome, from 0 to 1.
    std::filesystem::path from{};            ///< A run or a fit, whose genomes and filter the table takes.
    bool both_sides = false;
};

/// A table of counts and perhaps a tree, read and matched as the program does it. It never changes, so
/// copies are cheap and threads may share it.
class Dataset {
public:
    explicit Dataset(const DatasetFiles& files);

    [[nodiscard]] const std::vector<std::string>& genomes() const;
    /// Those that are analysed.
    [[nodiscard]] const std::vector<std::string>& families() const;
    /// None if the cell is unknown. Throws std::out_of_range.
    [[nodiscard]] std::optional<int> count(std::size_t family, std::size_t genome) const;
    /// What was read, assumed and set aside. Show these lines to the user.
    [[nodiscard]] const std::vector<std::string>& notes() const;

    struct Content;
    /// For the library's own use.
    [[nodiscard]] const Content& content() const { return *content_; }

private:
    std::shared_ptr<const Content> content_;
};

struct LogLikelihood {
    double total = 0;
    std::vector<double> per_family;  ///< In the order of Dataset::families.
    int samples = 1;                 ///< Those of a run that were averaged.
};

/// What `genetide loglik` prints, for the tree in `newick` or else the dataset's. 0 threads: all available.
LogLikelihood log_likelihood(const Dataset& data, const GivenRates& rates, const std::string& newick = "",
                             int threads = 0);

/// What `genetide loglik --from` prints, for a dataset with DatasetFiles::from. `samples` is as --samples.
LogLikelihood log_likelihood_from(const Dataset& data, std::optional<int> samples = {}, int threads = 0);

/// As the options of `genetide simulate`. A run or a fit brings its own filter and shares.
struct SimulationSettings {
    int families = 0;
    std::optional<std::uint64_t> seed{};
    std::optional<int> min_genes{};
    std::optional<int> min_genomes{};
    std::map<std::string, double> shares{};  ///< --completeness, by genome.
    std::optional<int> sample{};             ///< Of a run, from 1. Default: the seed picks one.
};

struct Simulation {
    CountTable table;
    std::uint64_t seed = 0;
    std::optional<int> sample;  ///< The one that was used, if they are a job's.
    std::vector<std::string> notes;
};

/// What `genetide simulate` prints: at given rates, or with --from the folder of a run or a fit.
Simulation simulate(const std::string& newick, const GivenRates& rates, const SimulationSettings& settings);
Simulation simulate_from(const std::filesystem::path& folder, const SimulationSettings& settings);

/// As the options of `genetide ancestors`.
struct AncestorSettings {
    std::filesystem::path out{};  ///< Default: the folder of the run or fit.
    bool force = false;
    std::vector<std::string> outgroup{};
    std::optional<int> samples{};  ///< --ancestor-samples.
    double min_probability = 0.9;
    std::vector<std::string> by{};
    std::optional<std::uint64_t> seed{};
    int threads = 0;
    std::vector<std::filesystem::path> terms{};  ///< Each is FILE, or GENOME=FILE.
    std::filesystem::path ontology{};
    double fdr = 0.05;
    std::filesystem::path traits{};
};

/// Means, with the families that are in no table. NaN where there is no value, as for changes at the root.
struct NodeSummary {
    double genes = 0;
    double families = 0;
    double gains = 0;  ///< Families with this change on the branch above, as are the next three.
    double losses = 0;
    double expansions = 0;
    double contractions = 0;
};

struct AncestorSummary {
    std::string tree;  ///< In Newick, rooted, with the names of all nodes.
    std::map<std::string, NodeSummary> nodes;
    std::vector<std::string> notes;  ///< The first says where the root is from.
};

/// Do what `genetide ancestors` does, and write the same files: of the run or fit in `folder`, or at given
/// rates on the dataset's tree.
AncestorSummary ancestors(const std::filesystem::path& folder, const AncestorSettings& settings = {});
AncestorSummary ancestors(const Dataset& data, const GivenRates& rates, const AncestorSettings& settings);

/// Writes report.html for the run or the fit in `folder`.
void write_report(const std::filesystem::path& folder);

/// As the options of `genetide run`, with the same defaults.
struct RunSettings {
    ModelOptions model = inference_model();
    std::string priors = "default";  ///< A preset or a TOML file.
    bool free_topology = false;      ///< The dataset's tree is --start-tree rather than --tree.
    bool prior_only = false;
    std::optional<std::uint64_t> seed{};
    std::optional<int> runs{};
    std::optional<int> samples{};  ///< Per run. Default: go on until converged.
    std::optional<double> max_seconds{};
    int threads = 0;
    bool resume = false;
    bool force = false;
    bool ancestors = true;
    /// Called often and from any thread. Once it returns true, the job ends with a checkpoint.
    std::function<bool()> should_stop{};
    /// Called about once a second, with the phase in words and the samples per run.
    std::function<void(const std::string& phase, int samples)> progress{};
    bool choose_model = false;       ///< --auto, which names the default and refuses a named model.
    std::optional<int> stability{};  ///< Resampled tables, with a free topology.
    std::vector<std::filesystem::path> tree_sample{};  ///< For a dataset without a tree.
    std::string burn_in{};
    std::filesystem::path constraint{};
    std::optional<double> free_below{};
};

struct ParameterSummary {
    double mean = 0;
    double sd = 0;
    double hpd95_low = 0;
    double hpd95_high = 0;
    std::optional<double> ess;  ///< None with very few samples, like `rhat`.
    std::optional<double> rhat;
    /// The interval that allows for a wrong model's scatter among tables. None if the job was cut short.
    std::optional<double> robust95_low{};
    std::optional<double> robust95_high{};
};

struct RunSummary {
    bool converged = false;
    std::uint64_t seed = 0;
    int samples = 0;                                     ///< Of all runs together.
    std::map<std::string, ParameterSummary> parameters;  ///< By their names in the logs.
    std::string tree;  ///< The summary tree in Newick; without samples, the best tree so far.
    std::string text;  ///< The verdict and the table that the program prints, and any notes.
};

/// Does what `genetide run` does, and writes the same files in `folder`.
RunSummary sample_posterior(const Dataset& data, const std::filesystem::path& folder,
                            const RunSettings& settings = {});

/// Of the job in `folder`, which may still be running. Writes nothing.
RunSummary read_run_summary(const std::filesystem::path& folder);

/// As the options of `genetide fit`, with the same defaults.
struct FitSettings {
    ModelOptions model = inference_model();
    std::string priors = "default";  ///< Counts only where it fixes a parameter.
    bool free_topology = false;      ///< The dataset's tree is --start-tree rather than --tree.
    std::optional<std::uint64_t> seed{};
    std::optional<double> search_effort{};
    int bootstrap = 0;
    bool cluster = false;
    std::vector<std::string> by{};
    bool errors = true;
    std::optional<double> max_seconds{};
    int threads = 0;
    bool resume = false;
    bool force = false;
    /// Called often and from any thread. Once it returns true, the fit ends with a checkpoint.
    std::function<bool()> should_stop{};
    /// Gets each line that the program would print on standard error while it works.
    std::function<void(const std::string& line)> progress{};
};

struct ParameterEstimate {
    double estimate = 0;
    std::optional<double> standard_error;
    bool fixed = false;
    bool at_boundary = false;
    std::optional<double> bootstrap95_low;
    std::optional<double> bootstrap95_high;
};

/// As in fit.json.
struct FitSummary {
    bool converged = false;
    std::uint64_t seed = 0;
    double log_likelihood = 0;
    int free_parameters = 0;
    double aic = 0;
    double bic = 0;
    std::map<std::string, ParameterEstimate> parameters;
    std::string tree;                   ///< In Newick, as in fit.nwk.
    std::vector<std::string> warnings;  ///< Show these to the user.
    int bootstrap_replicates = 0;       ///< Fewer than were asked for if time ran out.
};

/// Does what `genetide fit` does, and writes the same files in `folder`.
FitSummary fit(const Dataset& data, const std::filesystem::path& folder, const FitSettings& settings = {});

/// Of the fit in `folder`. Writes nothing.
FitSummary read_fit_summary(const std::filesystem::path& folder);

}  // namespace genetide
